import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import type { Stores } from "../stores/stores.ts";
import type { Key, Table } from "../stores/table.ts";
import { type MonthId, monthFolder, monthReader, readPanel } from "./manifest.ts";

const sweepKey = ({ dataset, table, month }: MonthId): Key => ({ pk: `sweep#${dataset}`, sk: `${table}#${month}` });

/** Call it before writing any of the month's objects, so that even those of a writer that died are found. */
export const markForSweep = (catalog: Table, id: MonthId): Promise<void> => catalog.put({ ...sweepKey(id), ...id });

/** Removes the panel's objects that its manifest no longer names. A training must not be reading an older manifest. */
export async function sweepPanel({ catalog, lake }: Stores, dataset: string): Promise<void> {
  for (const id of await catalog.query<MonthId>(`sweep#${dataset}`, { limit: 200 })) {
    await using _month = await takeLease(catalog, monthFolder(id));
    // Another month's commit reads this one's manifest.
    await using _panel = await takeLease(catalog, lakePaths.panelManifest(dataset));
    const table = (await readPanel(lake, dataset))[id.table];
    const month = await monthReader(lake, table)(id.month);
    const days = Object.values(month?.days ?? {}).flatMap(({ objects }) => objects);
    const named = new Set([table.months[id.month]?.manifest, month?.index, ...days]);
    await lake.remove((await lake.list(monthFolder(id))).map(({ key }) => key).filter((key) => !named.has(key)));
    await catalog.remove([sweepKey(id)]);
  }
}
