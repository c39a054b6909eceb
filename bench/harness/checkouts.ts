import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { cached } from "../../layers/cache.ts";

const run = promisify(execFile);

export const THIS_CHECKOUT = join(import.meta.dirname, "../..");
export const FIRST_RELEASE = "fce2db4";

/** A checkout of the first release, from this one's history. Its first command installs its packages. */
export async function firstRelease(): Promise<string> {
  const folder = await cached(`release-${FIRST_RELEASE}`, async (folder) => {
    await run("git", ["clone", "--quiet", "--no-checkout", THIS_CHECKOUT, "checkout"], { cwd: folder });
    await run("git", ["checkout", "--quiet", FIRST_RELEASE], { cwd: join(folder, "checkout") });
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
