import { statSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../errors.ts";
import { isPassedOver } from "../intake/file-names.ts";
import type { FileKind } from "../intake/tables.ts";
import { listFiles, sourcesOf } from "../panel/catalog.ts";
import { describeHold } from "../panel/checks/holds.ts";
import { holdsIn } from "../panel/checks/standing.ts";
import { listDatasets } from "../panel/datasets.ts";
import { countedOnce, REFERENCE_KINDS } from "../panel/files.ts";
import type { History, SourceFile } from "../panel/history.ts";
import type { Manifest } from "../panel/manifest.ts";
import { openHistory } from "../panel/open.ts";
import { readManifest } from "../panel/update.ts";
import { requestTraining } from "../pipeline/runs.ts";
import { SCORE_FOLDER } from "../predictors/fare/batch-records.ts";
import type { Settings } from "../settings/settings.ts";
import type { Log } from "../stores/context.ts";
import { SMALL } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { Host, type Invocation } from "./host.ts";

// Each target model holds its own sample, and at this size two would pass 4 GB.
export const ROWS_FOR_ONE_AT_A_TIME = 5_000_000;

/** Local files, dropped on a host in a scratch folder, and taken as far as the panel. */
export interface LocalLake extends AsyncDisposable {
  host: Host;
  lake: Lake;
  files: SourceFile[];
  /** The data set of that name, or else the largest that has files of these kinds. */
  manifest(choice?: { dataset?: string | undefined; kinds?: FileKind[] }): Manifest;
}

function chooseDataset(files: SourceFile[], usual?: string, dataset?: string, kinds?: FileKind[]): string {
  const usable = files.filter(({ kind }) => !REFERENCE_KINDS.includes(kind) && (!kinds || kinds.includes(kind)));
  const rowsOf = (own: SourceFile[]): number => own.reduce((sum, file) => sum + file.rows_kept, 0);
  const names = [...Map.groupBy(usable, (file) => file.dataset)]
    .sort(([, a], [, b]) => rowsOf(b) - rowsOf(a))
    .map(([name]) => name);
  const chosen = names.find((name) => name === (dataset ?? usual)) ?? (dataset ? undefined : names[0]);
  if (chosen) return chosen;
  const found = [...new Set(files.map((file) => `${file.kind} of "${file.dataset}"`))].join(", ") || "nothing";
  const needed = kinds?.filter((kind) => !REFERENCE_KINDS.includes(kind)).join(" or ") ?? "rows";
  throw new InputError(`The files hold no ${needed}${dataset ? ` of "${dataset}"` : ""}. They hold ${found}.`);
}

function bytesOf(path: string): number {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found?.isFile()) throw new InputError(`${path}: ${found ? "this is a folder" : "there is no such file"}.`);
  return found.size;
}

/**
 * Does a host's work for a caller that waits, and asks no API. So the jobs are left out, and a fault that a stack would
 * note and go on from is thrown.
 */
export async function settleOnce(host: Host, invoke = ({ run }: Invocation): Promise<unknown> => run()): Promise<void> {
  const faults: unknown[] = [];
  host.options.around = async (invocation) => {
    try {
      return invocation.name === "jobs" ? undefined : await invoke(invocation);
    } catch (error) {
      faults.push(error);
      throw error;
    }
  };
  await host.settle();
  if (faults.length > 0) throw faults[0];
}

/** A file that a stack would not read is refused. Each file's key is its path, which messages then name. */
export async function lakeOfFiles(paths: string[], settings: Settings): Promise<LocalLake> {
  const wanted = paths.filter((path) => !isPassedOver(path));
  // DuckDB reads a small file on one thread, so several are read at once. A large one takes all the memory it may.
  const atOnce = wanted.map(bytesOf).every((bytes) => bytes < SMALL.fileBytes) ? undefined : 1;
  await using opening = new AsyncDisposableStack();
  const folder = await mkdtemp(join(tmpdir(), "streetcast-lake-"));
  opening.defer(() => rm(folder, { recursive: true, force: true }));
  const host = new Host(folder, { settings: { ...settings, predictors: [] }, atOnce });
  const { stores } = host.services;

  for (const path of wanted) await host.drop(path, path.startsWith(SCORE_FOLDER) ? `./${path}` : path);
  await settleOnce(host);
  const records = await listFiles(stores.catalog);
  const unread = records.filter(({ state }) => state !== "read");
  if (unread.length > 0) throw new InputError(unread.map(({ message }) => message).join("\n"));

  const manifests = new Map<string, Manifest>();
  for (const { dataset } of await listDatasets(stores.catalog)) {
    await requestTraining(stores, dataset, []);
    await settleOnce(host);
    manifests.set(dataset, await readManifest(stores, dataset));
  }
  const files = countedOnce(sourcesOf(records));
  const opened = opening.move();
  return {
    host,
    lake: stores.lake,
    files,
    manifest: ({ dataset, kinds } = {}) => manifests.get(chooseDataset(files, settings.dataset, dataset, kinds))!,
    [Symbol.asyncDispose]: () => opened.disposeAsync(),
  };
}

export function warnOfHolds(manifest: Manifest, settings: Settings, log: Log): void {
  for (const hold of holdsIn(manifest, settings))
    log.warn(`${describeHold(hold)} Set dataChecks to false to let it in.`);
}

export async function historyOfFiles(
  paths: string[],
  settings: Settings,
  { dataset, before }: { dataset?: string; before?: number } = {},
): Promise<History> {
  await using opening = new AsyncDisposableStack();
  const local = opening.use(await lakeOfFiles(paths, settings));
  const history = opening.use(await openHistory(local.lake, local.manifest({ dataset }), settings, before));
  const opened = opening.move();
  return { ...history, [Symbol.asyncDispose]: () => opened.disposeAsync() };
}
