import { setTimeout as sleep } from "node:timers/promises";
import { reasonsOf } from "../core/learning/gate.ts";
import { listFiles, sourcesOf } from "../core/panel/catalog.ts";
import { type FileRecord, needsRereading } from "../core/panel/files.ts";
import { ensureRunning, listRuns, type RunRecord } from "../core/pipeline/runs.ts";
import { listAliases } from "../core/registry/aliases.ts";
import { listVersions } from "../core/registry/versions.ts";
import { lakePaths } from "../core/stores/lake-paths.ts";
import type { Session } from "./session.ts";
import { note } from "./terminal/output.ts";
import { showProgress } from "./terminal/progress.ts";

const POLL_MS = 500;

/** Returns once each key's upload with this drop id has been read or refused, with the records of all files. */
export async function waitForFiles({ stores }: Session, keys: string[], dropId: string): Promise<FileRecord[]> {
  using progress = showProgress("Reading", keys.length);
  const deadLetters = stores.queue("ingestDeadLetters");
  const deadBefore = await deadLetters.depth();
  for (let polls = 1; ; polls++) {
    const records = await listFiles(stores.catalog);
    const known = sourcesOf(records);
    const done = new Set(
      records.filter((record) => record.settled && record.upload.startsWith(dropId)).map(({ key }) => key),
    );
    let left = keys.filter((key) => !done.has(key));
    if (polls % 20 === 0) {
      // Somebody may have replaced or deleted a file meanwhile, and then this upload will never be read.
      const now = await Promise.all(left.map((key) => stores.drop.describe(key)));
      keys = keys.filter(
        (key) => done.has(key) || Object.values(now[left.indexOf(key)]?.metadata ?? {}).includes(dropId),
      );
      left = left.filter((key) => keys.includes(key));
      if (left.length > 0 && (await deadLetters.depth()) > deadBefore) {
        throw new Error(
          `Reading failed again and again, with ${left.join(", ")} left. See \`streetcast logs ingest\`, then run \`streetcast redrive\`.`,
        );
      }
    }
    progress.update(keys.length - left.length);
    if (
      left.length === 0 &&
      records.every((record) => !needsRereading(record, known) && (record.settled || !keys.includes(record.key)))
    )
      return records;
    await sleep(POLL_MS);
  }
}

async function describeRun({ stores }: Session, { dataset, run, taken }: RunRecord): Promise<string> {
  const predictors = Object.keys(taken);
  if (predictors.length === 0) return `${dataset}: waiting for the last files`;
  const files = await stores.lake.list(`${lakePaths.runs(dataset)}${run}/`);
  const fitted = files.filter(({ key }) => key.endsWith(".onnx") && !/\.(trial|spread)\.onnx$/.test(key)).length;
  return `${dataset}: training ${predictors.join(", ")}${fitted > 0 ? ` (${fitted} fitted)` : ""}`;
}

export interface TrainingOutcome {
  versions: { dataset: string; predictor: string; version: string; passed: boolean }[];
  failures: { dataset: string; predictor: string; message: string }[];
}

const REMIND_MS = 20_000;

/** Follows the runs of these data sets until none is left, and tells of what they made since `since`. */
export async function waitForTraining(session: Session, datasets: string[], since: number): Promise<TrainingOutcome> {
  const { stores } = session;
  const versions: TrainingOutcome["versions"] = [];
  const seen = new Set<string>();
  let said = { state: "", at: 0 };
  for (;;) {
    const runs = (await listRuns(stores.catalog)).filter(({ dataset }) => datasets.includes(dataset));
    for (const aliases of (await listAliases(stores.catalog)).filter(({ dataset }) => datasets.includes(dataset))) {
      const { dataset, predictor, dev } = aliases;
      if (!dev || seen.has(`${dataset} ${predictor} ${dev}`)) continue;
      seen.add(`${dataset} ${predictor} ${dev}`);
      const made = (await listVersions(stores.catalog, aliases, 2)).find(({ version }) => version === dev);
      if (!made || Date.parse(made.created_at) < since) continue;
      versions.push({ dataset, predictor, version: dev, passed: made.gate.passed });
      note(
        `${dataset}: ${predictor} ${dev} ${made.gate.passed ? "passed the gate" : `was refused (${reasonsOf(made.gate)})`}${made.notice ? `. ${made.notice}` : ""}`,
      );
    }
    const running = runs.filter(({ run }) => run);
    if (running.length === 0) {
      const failures = runs.flatMap(({ dataset, failures }) =>
        Object.entries(failures)
          .filter(([, { at }]) => at >= since)
          .map(([predictor, { message }]) => ({ dataset, predictor, message })),
      );
      return { versions, failures };
    }
    const state = JSON.stringify(running.map(({ run, taken }) => [run, taken]));
    if (state !== said.state || Date.now() - said.at > REMIND_MS) {
      said = { state, at: Date.now() };
      for (const record of running) await ensureRunning(stores, record);
      note(
        `[${Math.round((Date.now() - since) / 1000)} s] ${(await Promise.all(running.map((record) => describeRun(session, record)))).join("; ")}`,
      );
    }
    await sleep(2 * POLL_MS);
  }
}

/** Gives queued jobs time to end. A live stream may keep the queue busy for ever, so the wait has a limit. */
export async function waitForJobs({ stores }: Session, mostMs = 60_000): Promise<void> {
  for (const until = Date.now() + mostMs; Date.now() < until && (await stores.jobs.depth()) > 0; ) await sleep(POLL_MS);
}

export function reportFailures({ failures }: TrainingOutcome): void {
  for (const { dataset, predictor, message } of failures)
    note(`error: training ${predictor} on ${dataset} failed: ${message}`);
  if (failures.length > 0) process.exitCode = 1;
}
