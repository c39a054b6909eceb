import { isDeepStrictEqual } from "node:util";
import { fileKey } from "../panel/catalog.ts";
import type { FileRecord } from "../panel/files.ts";
import { markOf } from "../panel/record/derive.ts";
import { governedBy, isOutdatedBy } from "../panel/record/files.ts";
import { currentEntry, type Entry, leaseEntry, listEntries, readEntry, writeEntry } from "../panel/record/store.ts";
import type { StoreContext } from "../stores/context.ts";
import { pagesOf } from "../stores/table.ts";
import { announceKeys } from "./reconcile.ts";

/**
 * Brings a data set's record into line with the sources that remain and with the settings. If that or a new file has changed
 * it, the files that were read by it or held against it are read again. It can be done twice.
 */
export async function reviewRecord(dataset: string, context: StoreContext): Promise<void> {
  const { stores, settings } = context;
  const look = async (): Promise<[stored: Entry | undefined, due: Entry | undefined]> => {
    const stored = await readEntry(stores.catalog, dataset);
    const due = await currentEntry(context, dataset, stored);
    return [stored, due && { ...due, reviewed: markOf(due.record) }];
  };
  if (isDeepStrictEqual(...(await look()))) return;
  await using _lease = await leaseEntry(stores.catalog, dataset);
  const [stored, due] = await look();
  // Before the write, in case of a death. A file's reader works the record out for itself.
  if (!due || due.reviewed !== stored?.reviewed) {
    for await (const files of pagesOf<FileRecord>(stores.catalog, fileKey("").pk)) {
      const outdated = files.filter(
        (file) => governedBy(file) === dataset && isOutdatedBy(file, due?.record, settings),
      );
      await announceKeys(
        stores,
        outdated.map(({ key }) => key),
      );
    }
  }
  await writeEntry(stores.catalog, dataset, stored, due);
}

export async function reviewRecords(context: StoreContext): Promise<void> {
  for (const dataset of (await listEntries(context.stores.catalog)).keys()) await reviewRecord(dataset, context);
}
