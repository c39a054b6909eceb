import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import pMap from "p-map";
import { viewDatasets } from "../core/api/views/datasets.ts";
import { type FileView, viewFiles } from "../core/api/views/files.ts";
import { REFERENCE_DATASET } from "../core/intake/tables.ts";
import { DROP_ID } from "../core/panel/catalog.ts";
import { listDatasets } from "../core/panel/datasets.ts";
import { UPLOADING } from "../core/pipeline/runs.ts";
import { type BatchRecord, batchKey, SCORE_FOLDER } from "../core/predictors/fare/batch-records.ts";
import { takeLease } from "../core/stores/lease.ts";
import type { Session } from "./session.ts";
import { heldRemarks } from "./terminal/datasets.ts";
import { counted, note } from "./terminal/output.ts";
import { showProgress } from "./terminal/progress.ts";
import type { Upload } from "./uploads.ts";
import { reportFailures, type TrainingOutcome, waitForFiles, waitForJobs, waitForTraining } from "./waiting.ts";

export interface Drop {
  id: string;
  keys: string[];
  started: number;
}

export async function dropFiles({ stores }: Session, uploads: Upload[]): Promise<Drop> {
  const drop = { id: randomUUID(), keys: uploads.map(({ key }) => key), started: Date.now() };
  await using _uploading = await takeLease(stores.catalog, UPLOADING + drop.id);
  using progress = showProgress(`Uploading ${counted(uploads.length, "file")}`, uploads.length);
  let done = 0;
  const send = async ({ key, path }: Upload): Promise<void> => {
    await stores.drop.upload(key, path, { [DROP_ID]: drop.id });
    progress.update(++done);
  };
  await pMap(uploads, send, { concurrency: 4 });
  return drop;
}

async function waitForScoring({ stores }: Session, keys: string[], dropId: string): Promise<BatchRecord[]> {
  for (;;) {
    const batches = await stores.catalog.getMany<BatchRecord>(keys.map(batchKey));
    if (batches.every((batch) => batch?.upload.startsWith(dropId))) return batches as BatchRecord[];
    await sleep(500);
  }
}

export interface DropOutcome extends TrainingOutcome {
  files: FileView[];
  scored: BatchRecord[];
}

/** Waits for a drop to be read, trained on and published. Sets the exit code: 2 if a file was refused, 1 if training failed. */
export async function followDrop(
  session: Session,
  { id, keys, started }: Drop,
  meanwhile?: (files: FileView[]) => Promise<void>,
): Promise<DropOutcome> {
  const toScore = keys.filter((key) => key.startsWith(SCORE_FOLDER));
  const toRead = keys.filter((key) => !toScore.includes(key));
  const files = viewFiles(await waitForFiles(session, toRead, id)).filter(({ key }) => toRead.includes(key));
  const unread = files.filter(({ state }) => state !== "read" && state !== "duplicate");
  for (const { message } of unread) note(`error: ${message}`);
  for (const { key, warnings } of files) for (const warning of warnings) note(`warning: ${key}: ${warning}`);

  const own = files.flatMap(({ dataset }) => dataset ?? []);
  const datasets = own.includes(REFERENCE_DATASET)
    ? (await listDatasets(session.stores.catalog)).map(({ dataset }) => dataset)
    : own;
  const training = await waitForTraining(session, datasets, started, meanwhile && (() => meanwhile(files)));
  await waitForJobs(session);
  const scored = await waitForScoring(session, toScore, id);
  for (const { key, state, message, output } of scored) note(`${key}: ${state}. ${message ?? output ?? ""}`);
  const views = (await viewDatasets(session)).filter(({ dataset }) => own.includes(dataset));
  for (const remark of views.flatMap(heldRemarks)) note(`warning: ${remark}`);
  reportFailures(training);
  if (unread.length > 0 || scored.some(({ state }) => state === "refused")) process.exitCode = 2;
  return { files, scored, ...training };
}
