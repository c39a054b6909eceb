import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { localStackOf, type RunningStack } from "../../cli/stack.ts";
import type { SettingsInput } from "../../core/config/settings.ts";

const CLI = join(import.meta.dirname, "../../bin/streetcast.ts");

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface TestStack extends RunningStack, AsyncDisposable {
  home: string;
  /** What points the command line at this stack. Changes to it reach later commands. */
  env: NodeJS.ProcessEnv;
  streetcast(...args: string[]): Promise<Outcome>;
  /** Runs a command that must succeed, with --json, and gives its document. */
  json<Document = Record<string, unknown>>(...args: string[]): Promise<Document>;
  stop(): Promise<void>;
}

export async function run(command: string, args: string[], env = process.env, cwd?: string): Promise<Outcome> {
  const child = spawn(command, args, { env, cwd, stdio: ["ignore", "pipe", "pipe"] });
  const [[code], stdout, stderr] = await Promise.all([once(child, "exit"), text(child.stdout), text(child.stderr)]);
  return { code, stdout, stderr };
}

export async function documentOf<Document>(streetcast: TestStack["streetcast"], args: string[]): Promise<Document> {
  const { code, stdout, stderr } = await streetcast(...args, "--json");
  if (code !== 0) throw new Error(`streetcast ${args.join(" ")} exited with ${code}:\n${stderr}`);
  return JSON.parse(stdout);
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/**
 * Deploys a stack in a fresh home, on a free port. While developing, set STREETCAST_TEST_HOME to a folder: the stack
 * there is then used, redeployed if need be, and left running with its data. `cli` may be another checkout's.
 */
export async function startStack(settings: SettingsInput = {}, cli = CLI): Promise<TestStack> {
  const kept = process.env.STREETCAST_TEST_HOME;
  const folder = await mkdtemp(join(tmpdir(), "streetcast-test-"));
  const home = kept ? resolve(kept) : join(folder, "home");
  const env = {
    ...process.env,
    AWS_ENDPOINT_URL: undefined,
    STREETCAST_HOME: home,
    STREETCAST_PORT: String(await freePort()),
    STREETCAST_CONFIG: join(folder, "streetcast.config.json"),
  };
  await writeFile(env.STREETCAST_CONFIG, JSON.stringify(settings));

  const streetcast = (...args: string[]): Promise<Outcome> => run(process.execPath, [cli, ...args], env);
  const json = <Document>(...args: string[]): Promise<Document> => documentOf(streetcast, args);
  async function stop(): Promise<void> {
    if (!kept) await json("down");
    await rm(folder, { recursive: true, force: true });
  }

  await json("up").catch(async (error) => {
    await stop();
    throw error;
  });
  const stack = localStackOf(JSON.parse(await readFile(join(home, "stack.json"), "utf8")));
  return { ...stack, home, env, streetcast, json, stop, [Symbol.asyncDispose]: stop };
}
