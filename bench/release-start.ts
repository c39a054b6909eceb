// `npm start` on a new home, beside an earlier checkout's, with the tools installed and the code bundled.
import { mkdtempDisposableSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "../test/e2e/stack.ts";
import { earlierCheckout, streetcastIn, THIS_CHECKOUT } from "./harness/checkouts.ts";
import { checked, measured } from "./harness/report.ts";

async function inNewHome<Result>(checkout: string, work: (env: NodeJS.ProcessEnv) => Promise<Result>): Promise<Result> {
  using folder = mkdtempDisposableSync(join(tmpdir(), "streetcast-start-"));
  const env = {
    STREETCAST_HOME: join(folder.path, "home"),
    STREETCAST_CONFIG: join(folder.path, "streetcast.config.json"),
    STREETCAST_PORT: String(await freePort()),
    AWS_ENDPOINT_URL: undefined,
  };
  writeFileSync(env.STREETCAST_CONFIG, "{}");
  try {
    return await work(env);
  } finally {
    await streetcastIn(checkout, ["down"], env);
  }
}

/** Gives the seconds to the end. */
async function timeStart(name: string, checkout: string, env: NodeJS.ProcessEnv): Promise<number> {
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  let [printed, firstAnswer] = ["", Infinity];
  await streetcastIn(checkout, ["demo"], env, (text) => {
    printed += text;
    // A command, and then what it printed.
    if (/^\$ .*\n\n\S/m.test(printed)) firstAnswer = Math.min(firstAnswer, seconds());
  });
  const end = seconds();
  measured(`${name}: to the first answer`, firstAnswer, "s");
  measured(`${name}: to the end`, end, "s");
  const { models } = JSON.parse(await streetcastIn(checkout, ["models", "list", "--json"], env));
  const fitted = models.filter(({ version, notice }: Record<string, unknown>) => version && !notice);
  checked(`${name}: five fitted models serve`, fitted.length === 5);
  return end;
}

const earlier = await earlierCheckout();
// Untimed, so that both have installed their packages and filled the cache.
for (const checkout of [earlier, THIS_CHECKOUT])
  await inNewHome(checkout, (env) => streetcastIn(checkout, ["up"], env));
const then = await inNewHome(earlier, (env) => timeStart("Earlier", earlier, env));
const now = await inNewHome(THIS_CHECKOUT, (env) => timeStart("Now", THIS_CHECKOUT, env));
measured("The whole, over the earlier checkout's", now / then, "", { atMost: 1 / 2 });
