import { cpSync, mkdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pMap from "p-map";
import { type Fitter, NO_FITTER } from "../learning/fitter.ts";
import type { RunStep } from "../pipeline/runs.ts";
import { TRAINING_RUN } from "../pipeline/workflow.ts";
import { cachedModels } from "../registry/models.ts";
import type { Services } from "../registry/services.ts";
import type { Settings } from "../settings/settings.ts";
import type { Log } from "../stores/context.ts";
import { FUNCTIONS, type FunctionName } from "./functions.ts";
import { runFlow } from "./run-flow.ts";
import { type HostState, readState, writeState } from "./state.ts";
import { folderStores } from "./stores.ts";

/** One invocation of a function, or one fit task. `run` may be called again, and with other services. */
export interface Invocation {
  name: FunctionName;
  input: unknown;
  run(services?: Services): Promise<unknown>;
}

export interface HostOptions {
  settings: Settings;
  /** It stays the caller's to dispose of. Without one, only baselines can be fitted. */
  fitter?: Fitter | undefined;
  log?: Log | undefined;
  /** Files read, and branches of the workflow run, at once. */
  atOnce?: number | undefined;
  /** Work starts as soon as it is asked for, as in a stack, and not only in `settle`. */
  runsByItself?: boolean;
  /** Stands around every invocation, and gives its result. */
  around?(invocation: Invocation): Promise<unknown>;
}

export const SILENT: Log = { info() {}, warn() {} };
const STREAM_READERS = { trafficEvents: "speed", tripEvents: "trips" } as const;

/** The pipeline's second host: a stack's functions and workflow in this process, with its buckets in a folder. */
export class Host {
  readonly folder: string;
  readonly options: HostOptions;
  readonly state: HostState;
  readonly services: Services;
  #turn: Promise<unknown> = Promise.resolve();
  #faults: unknown[] = [];

  /** Opens what `save` left in the folder, if anything. */
  constructor(folder: string, options: HostOptions, state = readState(folder)) {
    [this.folder, this.options, this.state] = [folder, { ...options }, state];
    mkdirSync(folder, { recursive: true });
    const { settings, log = SILENT } = options;
    const stores = folderStores(folder, state, () => this.options.runsByItself && this.#takeTurn());
    this.services = { stores, settings, log, models: cachedModels(stores, log) };
  }

  save(): void {
    writeState(this.folder, this.state);
  }

  /** A host that goes on by itself from where this one is. This one must be settled. */
  copyTo(folder: string, options: Partial<HostOptions> = {}): Host {
    cpSync(this.folder, folder, { recursive: true, preserveTimestamps: true });
    const { settings } = this.services;
    return new Host(folder, { ...this.options, settings, ...options }, structuredClone(this.state));
  }

  drop(path: string, key = basename(path)): Promise<void> {
    return this.services.stores.drop.upload(key, path);
  }

  invoke(name: FunctionName, input?: unknown): Promise<unknown> {
    const { fitter = NO_FITTER, around } = this.options;
    const run = (services = this.services): Promise<unknown> => FUNCTIONS[name](input as never, services, fitter);
    return around ? around({ name, input, run }) : run();
  }

  /** Does all the work that has been asked for, and all that follows from it. Throws the first fault since it was last called. */
  async settle(): Promise<void> {
    await this.#takeTurn();
    const faults = this.#faults.splice(0);
    if (faults.length > 0) throw faults[0];
  }

  #takeTurn(): Promise<unknown> {
    this.#turn = this.#turn.then(async () => {
      while ((await this.#deliver()) || (await this.#runWorkflow()));
    });
    return this.#turn;
  }

  #noteFault = (error: unknown): void => void this.#faults.push(error);

  /** Hands over some of what waits, files first. False if nothing does. A message is counted until it has been handled. */
  async #deliver(): Promise<boolean> {
    for (const name of ["ingest", "score"] as const) if (await this.#drain(name, this.#atOnce)) return true;
    for (const [stream, reader] of Object.entries(STREAM_READERS)) {
      const waiting = this.state.streams[stream] ?? [];
      const batch = waiting.slice(0, this.services.settings.streaming.batchSize);
      if (batch.length === 0) continue;
      const records = batch.map(({ id, data }) => ({ id, data: Buffer.from(data) }));
      await this.invoke(reader, records).catch(this.#noteFault);
      waiting.splice(0, batch.length);
      return true;
    }
    return this.#drain("jobs", 1);
  }

  async #drain(name: "ingest" | "score" | "jobs", concurrency: number): Promise<boolean> {
    const waiting = this.state.queues[`${name}Queue`] ?? [];
    const count = waiting.length;
    // Messages that are alike and wait together ask for one piece of work.
    const distinct = new Map(waiting.map((message) => [JSON.stringify(message), message])).values();
    const handle = (message: unknown): Promise<unknown> =>
      this.invoke(name, message).catch((error: unknown) => {
        this.#noteFault(error);
        return this.services.stores.queue(`${name}DeadLetters`).send(message);
      });
    await pMap(distinct, handle, { concurrency });
    waiting.splice(0, count);
    return count > 0;
  }

  async #runWorkflow(): Promise<boolean> {
    const step = Object.values(this.state.runs).find((each): each is RunStep => each !== null);
    if (!step) return false;
    let delivering: Promise<unknown> | undefined;
    const pause = async (): Promise<void> => {
      delivering ??= this.#deliver().finally(() => (delivering = undefined));
      if (!(await delivering)) await sleep(20);
    };
    const runner = { call: this.invoke.bind(this), pause, atOnce: this.#atOnce };
    await runFlow(TRAINING_RUN, { ...step }, runner).catch(this.#noteFault);
    this.state.runs[step.run] = null;
    return true;
  }

  get #atOnce(): number {
    return this.options.atOnce ?? Math.min(4, availableParallelism());
  }
}
