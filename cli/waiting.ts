import { setTimeout as sleep } from "node:timers/promises";
import { viewModels } from "../core/api/views/models.ts";
import { reasonsOf } from "../core/learning/gate.ts";
import { listFiles, sourcesOf } from "../core/panel/catalog.ts";
import { type FileRecord, needsRereading } from "../core/panel/files.ts";
import { listEntries } from "../core/panel/record/store.ts";
import { suitedPredictors } from "../core/pipeline/progress.ts";
import { ensureRunning, listRuns } from "../core/pipeline/runs.ts";
import { listAliases } from "../core/registry/aliases.ts";
import { findVersion, type VersionSummary } from "../core/registry/versions.ts";
import type { Session } from "./session.ts";
import { counted, note } from "./terminal/output.ts";
import { beginStage, type Stage, showProgress } from "./terminal/progress.ts";

const POLL_MS = 500;

/** Returns once each key's upload with this drop id has been read or refused, with the records of all files. */
export async function waitForFiles({ stores }: Session, keys: string[], dropId: string): Promise<FileRecord[]> {
  using progress = showProgress(`Reading ${counted(keys.length, "file")}`, keys.length);
  const deadLetters = stores.queue("ingestDeadLetters");
  const deadBefore = await deadLetters.depth();
  for (let polls = 1; ; polls++) {
    const records = await listFiles(stores.catalog);
    const known = sourcesOf(records);
    const entries = await listEntries(stores.catalog);
    // Another file of the drop may have settled what this one left open.
    const isFinal = ({ settled, awaits }: FileRecord): boolean =>
      settled && (!awaits || awaits.mark === (entries.get(awaits.dataset)?.reviewed ?? ""));
    const done = new Set(
      records.filter((record) => isFinal(record) && record.upload.startsWith(dropId)).map(({ key }) => key),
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

export interface TrainingOutcome {
  versions: { dataset: string; predictor: string; version: string; passed: boolean }[];
  failures: { dataset: string; predictor: string; message: string }[];
}

const CHECK_RUNS_MS = 20_000;

/** The versions that have become the newest since the last look. */
async function newVersions({ stores }: Session, datasets: string[], seen: Set<string>): Promise<VersionSummary[]> {
  const found: VersionSummary[] = [];
  for (const aliases of (await listAliases(stores.catalog)).filter(({ dataset }) => datasets.includes(dataset))) {
    const { dataset, predictor, dev } = aliases;
    if (!dev || seen.has(`${dataset} ${predictor} ${dev}`)) continue;
    seen.add(`${dataset} ${predictor} ${dev}`);
    found.push((await findVersion(stores.catalog, aliases, dev))!);
  }
  return found;
}

async function noteThinData({ stores }: Session, datasets: string[], since: number): Promise<void> {
  for (const dataset of new Set(datasets)) {
    for (const { too_little, trained_at = 0 } of (await suitedPredictors(stores.catalog, dataset)).values())
      if (too_little && trained_at >= since) note(`${dataset}: ${too_little}`);
    for (const { predictor, too_thin, versions } of await viewModels(stores.catalog, { dataset, versions: 1, days: 1 }))
      if (too_thin && Date.parse(versions[0]!.created_at) >= since) note(`${dataset}: ${predictor}: ${too_thin}`);
  }
}

/** Follows the runs of these data sets until none is left, and tells of what they made since `since`. */
export async function waitForTraining(
  session: Session,
  datasets: string[],
  since: number,
  meanwhile?: () => Promise<void>,
): Promise<TrainingOutcome> {
  const { stores } = session;
  const versions: TrainingOutcome["versions"] = [];
  const seen = new Set<string>();
  using opened = new DisposableStack();
  const stages = new Map<string, Stage & { run: string }>();
  for (let checkedAt = 0; ; await sleep(POLL_MS)) {
    const runs = (await listRuns(stores.catalog)).filter(({ dataset }) => datasets.includes(dataset));
    const running = runs.filter(({ run }) => run);
    for (const { dataset, run, taken } of running) {
      const unbegun = Object.keys(taken).filter((name) => !stages.has(`${run} ${name}`));
      const suited = unbegun.length > 0 ? await suitedPredictors(stores.catalog, dataset) : undefined;
      for (const predictor of unbegun.filter((name) => suited!.has(name) && !suited!.get(name)!.too_little))
        stages.set(`${run} ${predictor}`, {
          ...opened.use(beginStage(`Training ${predictor} on ${dataset}`)),
          run: run!,
        });
    }
    for (const { dataset, predictor, version, run, gate, notice, created_at } of await newVersions(
      session,
      datasets,
      seen,
    )) {
      if (Date.parse(created_at) < since) continue;
      versions.push({ dataset, predictor, version, passed: gate.passed });
      const verdict = gate.passed ? "passed the gate" : `was refused (${reasonsOf(gate)})`;
      const stage = stages.get(`${run} ${predictor}`);
      stage?.update(`${version} ${gate.passed ? verdict : "was refused"}`);
      stage?.[Symbol.dispose]();
      if (!stage || !process.stderr.isTTY || !gate.passed || notice)
        note(`${dataset}: ${predictor} ${version} ${verdict}${notice ? `. ${notice}` : ""}`);
    }
    for (const stage of stages.values()) if (!running.some(({ run }) => run === stage.run)) stage[Symbol.dispose]();
    if (running.length === 0) {
      const failures = runs.flatMap(({ dataset, failures }) =>
        Object.entries(failures)
          .filter(([, { at }]) => at >= since)
          .map(([predictor, { message }]) => ({ dataset, predictor, message })),
      );
      await noteThinData(session, datasets, since);
      return { versions, failures };
    }
    if (Date.now() - checkedAt > CHECK_RUNS_MS) {
      checkedAt = Date.now();
      for (const record of running) await ensureRunning(stores, record);
    }
    await meanwhile?.();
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
