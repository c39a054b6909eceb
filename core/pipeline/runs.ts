import { randomUUID } from "node:crypto";
import type { Services } from "../registry/services.ts";
import { heldLeases } from "../stores/lease.ts";
import type { Stores } from "../stores/stores.ts";
import { fieldsOf, type Key, type Table } from "../stores/table.ts";
import { MINUTE } from "../time/clock.ts";

/**
 * True to fit even if the data is what the last version was fitted on. A word also calls for the whole contest, and
 * says why.
 */
export type Wish = boolean | "full" | "decay" | "refused" | "unusable";
/** By predictor. */
type Wishes = Record<string, Wish>;

/** A data set has one run at a time. What is asked for meanwhile waits, all together, for one follow-up. */
export interface RunRecord {
  dataset: string;
  /** The execution's name; null when idle. */
  run: string | null;
  started_at: number;
  asked_at: number;
  waiting: Wishes;
  taken: Wishes;
  /** By predictor: why its last training failed. */
  failures: Record<string, { run: string; message: string; at: number; forced?: Wish }>;
}

export interface RunStep {
  dataset: string;
  run: string;
}

export interface PredictorStep extends RunStep {
  predictor: string;
}

/** A client holds a lease that begins with this while it uploads, and runs wait for it. */
export const UPLOADING = "uploading#";

// A feed that never pauses must not put training off for ever.
const LONGEST_WAIT = { forQuiet: MINUTE, forFilesInHand: 10 * MINUTE };

const runKey = (dataset: string): Key => ({ pk: "run", sk: dataset });
const runName = (dataset: string): string =>
  `${dataset}-${new Date().toISOString().replace(/\D/g, "").slice(0, 14)}-${randomUUID().slice(0, 8)}`;
const stronger = (a: Wish = false, b: Wish = false): Wish => (typeof a === "string" ? a : b || a);
const together = (a: Wishes, b: Wishes): Wishes =>
  Object.fromEntries(Object.keys({ ...a, ...b }).map((name) => [name, stronger(a[name], b[name])]));

export const listRuns = async (catalog: Table): Promise<RunRecord[]> =>
  (await catalog.query<RunRecord>("run")).map(fieldsOf);
export const readRun = (catalog: Table, dataset: string): Promise<RunRecord | undefined> =>
  catalog.get<RunRecord>(runKey(dataset));

function startingNext(record: RunRecord): RunRecord {
  const wanted = Object.keys(record.waiting).length > 0;
  return { ...record, taken: {}, run: wanted ? runName(record.dataset) : null, started_at: Date.now() };
}

/** Starts the run that the record names, or another in its place if it died before its last step. */
export async function ensureRunning(stores: Stores, { dataset, run }: RunRecord): Promise<void> {
  if (!run) return;
  const state = await stores.workflow.stateOf(run);
  if (state === "absent") await stores.workflow.start(run, { dataset, run });
  if (state !== "ended") return;
  const record = await stores.catalog.change<RunRecord>(runKey(dataset), (now) =>
    now?.run === run ? startingNext({ ...now, waiting: together(now.waiting, now.taken) }) : undefined,
  );
  if (record) await ensureRunning(stores, record);
}

/** Whether the run that the record names ended before its last step, with nothing started in its place yet. */
export async function hasDied({ catalog, workflow }: Stores, { dataset, run }: RunRecord): Promise<boolean> {
  // A run that ended well has moved the record on, perhaps since it was read.
  return run !== null && (await workflow.stateOf(run)) === "ended" && (await readRun(catalog, dataset))?.run === run;
}

/** With no predictors, it asks for a run that only brings the panel up to date. */
export async function requestTraining(
  stores: Stores,
  dataset: string,
  predictors: string[],
  { force = false }: { force?: Wish } = {},
): Promise<void> {
  const wishes = Object.fromEntries(predictors.map((name) => [name, force]));
  const record = await stores.catalog.change<RunRecord>(runKey(dataset), (now) => {
    const known = now ?? { dataset, run: null, started_at: 0, asked_at: 0, waiting: {}, taken: {}, failures: {} };
    if (known.run && predictors.length === 0) return undefined;
    const asked = { ...known, waiting: together(known.waiting, wishes), asked_at: Date.now() };
    return asked.run ? asked : { ...startingNext(asked), run: runName(dataset) };
  });
  await ensureRunning(stores, record!);
}

async function secondsToWait({ asked_at, started_at }: RunRecord, stores: Stores, quiet: number): Promise<number> {
  const [waited, quietIn] = [Date.now() - started_at, asked_at + 1000 * quiet - Date.now()];
  if (quietIn > 0 && waited < LONGEST_WAIT.forQuiet) return Math.ceil(quietIn / 1000);
  if (waited >= LONGEST_WAIT.forFilesInHand) return 0;
  const busy =
    (await heldLeases(stores.catalog, UPLOADING)).length > 0 || (await stores.queue("ingestQueue").depth()) > 0;
  return busy ? Math.ceil(Math.min(15, 1 + waited / 20_000)) : 0;
}

/** The workflow's first step: waits for a drop to be whole, and then takes all that has been asked for. */
export async function settleRun(
  { dataset, run }: RunStep,
  services: Services,
  quietSeconds = services.settings.training.settleSeconds,
): Promise<RunStep & { waitSeconds: number; predictors: PredictorStep[] }> {
  const { catalog } = services.stores;
  const known = await readRun(catalog, dataset);
  const waitSeconds = known?.run === run ? await secondsToWait(known, services.stores, quietSeconds) : 0;
  if (waitSeconds > 0) return { dataset, run, waitSeconds, predictors: [] };
  const record = await catalog.change<RunRecord>(runKey(dataset), (now) => {
    if (now?.run !== run) return undefined;
    const taken = together(now.taken, now.waiting);
    return {
      ...now,
      taken,
      waiting: {},
      failures: Object.fromEntries(Object.entries(now.failures).filter(([name]) => !(name in taken))),
    };
  });
  const predictors = Object.keys(record?.run === run ? record.taken : {}).map((predictor) => ({
    dataset,
    run,
    predictor,
  }));
  return { dataset, run, waitSeconds, predictors };
}

export async function recordFailure(
  catalog: Table,
  { dataset, run, predictor }: PredictorStep,
  message: string,
): Promise<void> {
  const failure = { run, message: message.slice(0, 2000), at: Date.now() };
  await catalog.change<RunRecord>(
    runKey(dataset),
    (now) =>
      now && {
        ...now,
        failures: { ...now.failures, [predictor]: { ...failure, forced: now.taken[predictor] ?? false } },
      },
  );
}

/** Asks for the predictor to be trained again in the follow-up. Only a step of the running workflow may call this. */
export async function trainAgain(catalog: Table, { dataset, predictor }: PredictorStep, wish?: Wish): Promise<void> {
  await catalog.change<RunRecord>(
    runKey(dataset),
    (now) => now && { ...now, waiting: together(now.waiting, { [predictor]: stronger(wish, now.taken[predictor]) }) },
  );
}

/** The workflow's last step: starts the follow-up, if anything waits. */
export async function finishRun({ dataset, run }: RunStep, stores: Stores): Promise<{ failed: boolean }> {
  const record = await stores.catalog.change<RunRecord>(runKey(dataset), (now) =>
    now?.run === run ? startingNext(now) : undefined,
  );
  if (record) await ensureRunning(stores, record);
  return { failed: Object.values(record?.failures ?? {}).some((failure) => failure.run === run) };
}
