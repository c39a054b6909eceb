import { execFile } from "node:child_process";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { cached } from "../../layers/cache.ts";

const run = promisify(execFile);

export const THIS_CHECKOUT = join(import.meta.dirname, "../..");
const LAST_RELEASE = "15c3dd1";

/** The checkout that STREETCAST_BENCH_AGAINST names, or else one of the last release, from this one's history. */
export async function earlierCheckout(): Promise<string> {
  if (process.env.STREETCAST_BENCH_AGAINST) return resolve(process.env.STREETCAST_BENCH_AGAINST);
  const folder = await cached(`release-${LAST_RELEASE}`, async (folder) => {
    await run("git", ["clone", "--quiet", "--no-checkout", THIS_CHECKOUT, "checkout"], { cwd: folder });
    await run("git", ["checkout", "--quiet", LAST_RELEASE], { cwd: join(folder, "checkout") });
  });
  return join(folder, "checkout");
}

/** Runs a checkout's command line, and gives its standard output. `onOutput` sees that as it comes. */
export async function streetcastIn(
  checkout: string,
  args: string[],
  env: NodeJS.ProcessEnv = {},
  onOutput: (text: string) => void = () => {},
): Promise<string> {
  const running = run(process.execPath, [join(checkout, "bin/launch.js"), ...args], {
    env: { ...process.env, ...env },
  });
  running.child.stdout!.on("data", onOutput);
  return (await running).stdout;
}
