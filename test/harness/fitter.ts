// One Python process fits for every test file of a run, so its imports and JAX's compilations are paid once.
import { hash } from "node:crypto";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { deserialize, serialize } from "node:v8";
import { startLocalFitter } from "../../cli/fitter.ts";
import { type Fitter, UnfitError } from "../../core/learning/fitter.ts";
import { runFolder } from "./run-folder.ts";

const socket = (): string => join(runFolder(), "fits");

/** Fits are seeded, so one that is asked for twice in a run is done once. test/core/learning/fit.test.ts holds them to that. */
export async function serveFits(): Promise<AsyncDisposable> {
  let fitter: Promise<Fitter> | undefined;
  const replies = new Map<string, Promise<Buffer>>();
  async function replyTo(body: Buffer): Promise<Buffer> {
    try {
      fitter ??= startLocalFitter();
      return serialize({ fitted: await (await fitter).fit(...deserialize(body)) });
    } catch (error) {
      return serialize({ error, unfit: error instanceof UnfitError });
    }
  }
  const server = createServer({ requestTimeout: 0 }, async (asked, reply) => {
    // A test's process may end while it asks.
    const body = await buffer(asked).catch(() => undefined);
    if (!body) return;
    const key = hash("sha256", body);
    if (asked.url === "/afresh" || !replies.has(key)) replies.set(key, replyTo(body));
    reply.end(await replies.get(key));
  }).listen(socket());
  await once(server, "listening");
  return {
    async [Symbol.asyncDispose]() {
      server.close().closeAllConnections();
      await (await fitter)?.[Symbol.asyncDispose]();
    },
  };
}

const fitterAt = (path: string): Fitter => ({
  workers: availableParallelism(),
  async fit(...asked) {
    const sent = request({ socketPath: socket(), path, method: "POST", agent: false }).end(serialize(asked));
    const { fitted, error, unfit } = deserialize(await buffer((await once(sent, "response"))[0]));
    if (error) throw unfit ? new UnfitError(error.message) : error;
    return fitted;
  },
  async [Symbol.asyncDispose]() {},
});

export const warmFitter = fitterAt("/");
/** Fits even what has been fitted before, for tests of the fit itself. */
export const freshFitter = fitterAt("/afresh");
export const startWarmFitter = async (): Promise<Fitter> => warmFitter;
