import { mkdtemp, rm, stat } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../errors.ts";
import { isPassedOver, NeedsShapesError } from "../intake/read-file.ts";
import type { FileKind } from "../intake/tables.ts";
import type { Settings } from "../settings/settings.ts";
import { chunksOf } from "../stores/batches.ts";
import { openDuck, SMALL } from "../stores/duck.ts";
import { folderLake } from "../stores/folder-lake.ts";
import type { Lake } from "../stores/lake.ts";
import { memoryTable } from "../stores/memory-table.ts";
import type { Stores } from "../stores/stores.ts";
import type { Table } from "../stores/table.ts";
import { fileKey, indexFile } from "./catalog.ts";
import { listDatasets, noteFile } from "./datasets.ts";
import { countedOnce, REFERENCE_KINDS } from "./files.ts";
import type { History, SourceFile } from "./history.ts";
import type { Manifest } from "./manifest.ts";
import { openHistory } from "./open.ts";
import { fileIdOf, readBeside } from "./source-file.ts";
import { hashFile, storeFile } from "./store-file.ts";
import { readManifest, updatePanelFully } from "./update.ts";

const MOST_AT_ONCE = 4;

/** Local files, taken into a lake in a scratch folder just as a stack takes dropped ones. */
export interface LocalLake extends AsyncDisposable {
  lake: Lake;
  files: SourceFile[];
  /** The data set of that name, or else the largest that has files of these kinds. */
  manifest(choice?: { dataset?: string | undefined; kinds?: FileKind[] }): Manifest;
}

/** Records a file that is in the lake already, as ingest would have. */
export async function commitFile(catalog: Table, source: SourceFile): Promise<void> {
  const { key, dropped_at: at } = source;
  const record = {
    key,
    state: "read" as const,
    upload: "",
    source,
    reference: "",
    retired: [],
    settled: true,
    changed: false,
    at,
  };
  await catalog.put({ ...fileKey(key), ...record });
  await indexFile(catalog, record);
  await noteFile(catalog, source);
}

export async function lakeOfFiles(
  paths: string[],
  settings: Settings,
  onRead: (done: number) => void = () => {},
): Promise<LocalLake> {
  await using opening = new AsyncDisposableStack();
  const folder = await mkdtemp(join(tmpdir(), "streetcast-lake-"));
  opening.defer(() => rm(folder, { recursive: true, force: true }));
  const lake = folderLake(folder);
  const read = new Map<string, SourceFile>();
  const wanted = paths.filter((path) => !isPassedOver(path));
  const sizes = await Promise.all(wanted.map(async (path) => (await stat(path).catch(() => undefined))?.size ?? 0));
  const isSmall = sizes.every((size) => size < SMALL.fileBytes);

  const take = async (path: string): Promise<void> => {
    await using duck = await openDuck({ isSmall: isSmall && wanted.length > 1 });
    const summary = await readBeside([...read.values()], lake, duck, path, path, settings);
    const sha256 = await hashFile(path);
    const id = fileIdOf(sha256, summary, settings);
    read.set(path, {
      ...summary,
      key: path,
      id,
      sha256,
      dropped_at: wanted.indexOf(path),
      ...(await storeFile(lake, duck, summary, path, id)),
    });
    onRead(read.size);
  };
  // DuckDB reads a small file on one thread, so several are read at once. A large one takes all the memory it may.
  const atOnce = isSmall ? Math.min(MOST_AT_ONCE, availableParallelism()) : 1;
  const early = new Set<string>();
  for (const together of chunksOf(wanted, atOnce)) {
    const outcomes = await Promise.allSettled(together.map(take));
    for (const [at, outcome] of outcomes.entries()) {
      if (outcome.status === "rejected" && !(outcome.reason instanceof NeedsShapesError)) throw outcome.reason;
      if (outcome.status === "rejected") early.add(together[at]!);
    }
    // Trips that were read before a zone table were checked against the wrong one.
    const kinds = together.map((path) => read.get(path)?.kind);
    for (const path of kinds.includes("zones") ? wanted : kinds.includes("shapes") ? together : [])
      if (read.get(path)?.places && !REFERENCE_KINDS.includes(read.get(path)!.kind)) early.add(path);
  }
  for (const path of early) await take(path);

  const files = countedOnce([...read.values()]);
  const context = { stores: { lake, catalog: memoryTable() } as Stores, settings };
  for (const source of files) await commitFile(context.stores.catalog, source);
  const manifests = new Map<string, Manifest>();
  for (const { dataset } of await listDatasets(context.stores.catalog)) {
    await updatePanelFully(dataset, context, atOnce);
    manifests.set(dataset, await readManifest(context.stores, dataset));
  }
  const opened = opening.move();
  return {
    lake,
    files,
    manifest({ dataset, kinds } = {}) {
      const usable = files.filter(({ kind }) => !REFERENCE_KINDS.includes(kind) && (!kinds || kinds.includes(kind)));
      const rowsOf = (own: SourceFile[]): number => own.reduce((sum, file) => sum + file.rows_kept, 0);
      const sets = [...Map.groupBy(usable, (file) => file.dataset).values()].sort((a, b) => rowsOf(b) - rowsOf(a));
      const named = (name?: string): SourceFile | undefined => sets.find(([file]) => file!.dataset === name)?.[0];
      const first = dataset ? named(dataset) : (named(settings.dataset) ?? sets[0]?.[0]);
      if (!first) {
        const found = [...new Set(files.map((file) => `${file.kind} of "${file.dataset}"`))].join(", ") || "nothing";
        const needed = kinds?.filter((kind) => !REFERENCE_KINDS.includes(kind)).join(" or ") ?? "rows";
        throw new InputError(`The files hold no ${needed}${dataset ? ` of "${dataset}"` : ""}. They hold ${found}.`);
      }
      return manifests.get(first.dataset)!;
    },
    [Symbol.asyncDispose]: () => opened.disposeAsync(),
  };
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
