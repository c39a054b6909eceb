import { kindNamed, panelTables } from "../kinds/index.ts";
import { reachOf } from "../kinds/kind.ts";
import { inParallel } from "../stores/batches.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import type { Stores } from "../stores/stores.ts";
import { pagesOf } from "../stores/table.ts";
import { parseLocal } from "../time/clock.ts";
import { holderKey, indexFile } from "./catalog.ts";
import { listDatasets, noteFile } from "./datasets.ts";
import type { FileRecord } from "./files.ts";
import { monthReader, readPanel } from "./manifest.ts";
import { markDays, markFile } from "./pending.ts";

/** Marks what the lake itself shows of a data set: its days of events, and the files that its panel was made from. */
async function markFromLake({ catalog, lake }: Stores, dataset: string): Promise<void> {
  const panel = await readPanel(lake, dataset);
  for (const table of panelTables()) {
    const objects = await lake.list(lakePaths.streamed(dataset, table));
    const days = objects.map(({ key }) => parseLocal(/day=([\d-]+)/.exec(key)![1]!));
    await markDays(catalog, dataset, table, new Set(days.flatMap((day) => [day, day + reachOf(kindNamed(table))])));
    const read = monthReader(lake, panel[table]);
    for (const month of Object.keys(panel[table].months))
      for (const file of (await read(month))!.files) await markFile(catalog, file.key, [file]);
  }
}

/** Builds the catalog's indexes from the files' records, and has every partition of every panel built again. */
export async function reindex(stores: Stores): Promise<void> {
  const { catalog } = stores;
  for await (const records of pagesOf<FileRecord>(catalog, "file")) {
    const sources = records.flatMap(({ source }) => source ?? []);
    await catalog.putMany(sources.map(({ id, key }) => ({ ...holderKey(id, key), key })));
    await inParallel(records, 8, (record) => indexFile(catalog, record));
    for (const [file] of Map.groupBy(sources, ({ dataset, kind }) => `${dataset} ${kind}`).values())
      await noteFile(catalog, file!);
  }
  for (const { dataset } of await listDatasets(catalog)) await markFromLake(stores, dataset);
}
