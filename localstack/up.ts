import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync } from "node:fs";
import { configPath } from "../core/config/file.ts";
import { InputError } from "../core/errors.ts";
import type { Settings } from "../core/settings/settings.ts";
import { awsStores } from "../core/stores/stores.ts";
import { compileCache, exclusively } from "../layers/cache.ts";
import { modulePath } from "../lib/sources.ts";
import {
  busyPortAdvice,
  checkpoint,
  emulatorAt,
  endedCleanly,
  isPortFree,
  moveSavedState,
  noEmulatorAdvice,
  scratchFolder,
  startEmulator,
  stopEmulator,
  waitForEmulator,
} from "./emulator.ts";
import {
  givenEndpoint,
  homeFolder,
  homePath,
  localConnection,
  localEnvironment,
  localPort,
  makeHome,
  readRecord,
  updateRecord,
} from "./home.ts";
import { isRunning, startDetached, stopGroup } from "./processes.ts";
import { trainerPython } from "./python.ts";
import { announceKeptFiles, runSchedule } from "./recover.ts";
import { areInForce, fingerprintOf, putInForce } from "./settings.ts";

export interface Reporter {
  note(text: string): void;
  /** Disposed of when that stage ends. */
  beginStage(name: string): Disposable;
}

async function useGivenEndpoint(endpoint: string): Promise<void> {
  const target = await emulatorAt(endpoint);
  if (!target) throw new InputError(noEmulatorAdvice(endpoint));
  // Someone else's emulator may have been reset since the last deployment.
  updateRecord({ endpoint, target, borrowed: true, fingerprint: undefined });
}

async function startOwnEmulator({ beginStage }: Reporter): Promise<void> {
  const port = localPort();
  const endpoint = `http://127.0.0.1:${port}`;
  if (!(await isPortFree(port))) throw new Error(busyPortAdvice(port));
  const before = readRecord();
  const crashed = before.emulator !== undefined && !endedCleanly(before.emulator);
  if (crashed && !existsSync(homePath("state", "cloudformation.json"))) {
    // It died in its first deployment, and left empty buckets that no stack owns.
    rmSync(homePath("s3"), { recursive: true, force: true });
  }
  if (before.ownEndpoint && before.ownEndpoint !== endpoint) moveSavedState(before.ownEndpoint, endpoint);
  await stopGroup(before.runner, 0);
  using _stage = beginStage(`Starting the emulator on port ${port}`);
  const emulator = await startEmulator(port);
  const stacksKept = !before.borrowed && existsSync(homePath("state", "cloudformation.json"));
  updateRecord({
    endpoint,
    ownEndpoint: endpoint,
    target: "ministack",
    borrowed: false,
    emulator,
    recovering: before.recovering || crashed,
    fingerprint: stacksKept ? before.fingerprint : undefined,
  });
  await waitForEmulator(emulator, endpoint);
}

async function deploy(settings: Settings, endpoint: string): Promise<void> {
  const path = homePath("logs", "deploy.log");
  const log = openSync(path, "w");
  const env = {
    ...localEnvironment(endpoint),
    NODE_COMPILE_CACHE: compileCache(),
  };
  const child = spawn(process.execPath, [modulePath("localstack/deploy")], { env, stdio: ["pipe", log, log] });
  child.stdin!.on("error", () => {}).end(JSON.stringify(settings));
  const [code] = await once(child, "exit").finally(() => closeSync(log));
  if (code !== 0)
    throw new Error(`The deployment failed. The end of ${path}:\n${readFileSync(path, "utf8").slice(-2000)}`);
}

async function startRunner(endpoint: string): Promise<void> {
  mkdirSync(scratchFolder(), { recursive: true, mode: 0o700 });
  const options = {
    log: homePath("logs", "trainer.log"),
    env: { ...localEnvironment(endpoint), NODE_COMPILE_CACHE: compileCache() },
    cwd: homeFolder(),
  };
  updateRecord({ runner: await startDetached([process.execPath, modulePath("localstack/runner")], options) });
}

async function bringUp(settings: Settings, reporter: Reporter): Promise<void> {
  const before = readRecord();
  const given = givenEndpoint();
  const wasRunning = isRunning(before.emulator);
  if (!wasRunning) {
    // A script may have kept this home's own endpoint in the variable across `down`.
    if (given && given !== before.ownEndpoint) await useGivenEndpoint(given);
    else await startOwnEmulator(reporter);
  }
  const { borrowed, emulator, endpoint = "", target, fingerprint: deployed, runner, recovering } = readRecord();
  if (!borrowed) await waitForEmulator(emulator!, endpoint);

  const fingerprint = await fingerprintOf(settings);
  if (fingerprint !== deployed) {
    using _stage = reporter.beginStage("Deploying the stacks");
    updateRecord({ fingerprint: undefined });
    await Promise.all([deploy(settings, endpoint), target === "ministack" && trainerPython()]);
    if (!borrowed) await checkpoint(emulator!);
    updateRecord({ fingerprint });
  }
  if (target === "ministack" && !isRunning(runner)) await startRunner(endpoint);
  const { outputs } = updateRecord({ config: configPath() });
  const context = { stores: awsStores(outputs!, localConnection(endpoint)), settings };
  if (!(await areInForce(context))) await putInForce(context);
  if (borrowed) return;
  if (recovering) {
    const count = await announceKeptFiles(localConnection(endpoint), readRecord().outputs!);
    reporter.note(
      `The emulator had been killed. It is back at its last checkpoint, and is reading ${count} kept files again.`,
    );
    updateRecord({ recovering: false });
  }
  if (!wasRunning && before.outputs) await runSchedule(localConnection(endpoint));
}

/** Starts whatever is not running, deploys if the code or the stacks' shape has changed, and stores the settings. */
export async function up(settings: Settings, reporter: Reporter): Promise<void> {
  makeHome();
  await exclusively(homePath("stack.json"), () => bringUp(settings, reporter));
}

/** Ends every process of this home, and says whether there was any. */
export async function down(): Promise<boolean> {
  if (!existsSync(homePath("stack.json"))) return false;
  return exclusively(homePath("stack.json"), async () => {
    const { emulator, runner } = readRecord();
    const wasUp = isRunning(emulator) || isRunning(runner);
    await stopGroup(runner, 0);
    await stopEmulator(emulator);
    return wasUp;
  });
}

/** Stops the stack and deletes what it made in the home, which may be a folder with the user's own files too. */
export async function erase(): Promise<void> {
  const { borrowed, endpoint, format } = readRecord();
  if (!format) return;
  if (borrowed) {
    throw new InputError(
      `The stack is in the emulator at ${endpoint}, which Streetcast did not start. Reset that one.`,
    );
  }
  await down();
  const logs = ["emulator", "deploy", "trainer"].map((name) => `logs/${name}.log`);
  for (const name of ["state", "s3", "trainer", ...logs, "stack.json"]) {
    rmSync(homePath(name), { recursive: true, force: true });
  }
}
