import { Agent } from "node:http";
import { join } from "node:path";
import { sessionOn } from "../../cli/session.ts";
import { INVOCATIONS_PATH } from "../../core/predictors/fare/routes.ts";
import { folderLake } from "../../core/stores/folder-lake.ts";
import { startStack } from "../../test/e2e/stack.ts";
import type { Prepared } from "./prepare.ts";
import { poster, type Serving } from "./serving.ts";

/** A stack on the emulator that holds the prepared model and tables: a quote passes its gateway, function and DynamoDB. */
export async function startWholePath({ models, tables }: Prepared, folder: string): Promise<Omit<Serving, "startMs">> {
  await using opening = new AsyncDisposableStack();
  const stack = opening.use(await startStack({ predictors: ["fare"] }));
  const { stores, token } = sessionOn(stack);
  for (const { key } of await folderLake(folder).list(models)) await stores.lake.upload(key, join(folder, key));
  for (const name of ["online", "catalog"] as const)
    await stores[name].putMany(Object.values(tables[name]).flatMap((partition) => Object.values(partition)));
  const agent = opening.adopt(new Agent({ keepAlive: true, maxSockets: 1 }), (each) => each.destroy());
  const post = poster(stack.apiUrl + INVOCATIONS_PATH, await token(), agent);
  const opened = opening.move();
  return { post, [Symbol.asyncDispose]: () => opened.disposeAsync() };
}
