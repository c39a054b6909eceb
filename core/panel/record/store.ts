import { isDeepStrictEqual } from "node:util";
import { type DatasetRecord, RECORD_FORMAT } from "../../intake/record.ts";
import type { StoreContext } from "../../stores/context.ts";
import { takeLease } from "../../stores/lease.ts";
import { fieldsOf, type Key, pagesOf, type Table } from "../../stores/table.ts";
import { NO_HOLIDAYS } from "../../time/holidays.ts";
import { fileKey } from "../catalog.ts";
import type { FileRecord } from "../files.ts";
import type { Manifest } from "../manifest.ts";
import { deriveRecord, fewestWitnesses, type Witness, witnessOf } from "./derive.ts";

/** The catalog's item for a data set. */
export interface Entry {
  record: DatasetRecord;
  /** The sources that settled something in it, so that a new file need be set beside no others. */
  witnesses: Witness[];
  /** The record's mark when the files that depend on it were last looked over. */
  reviewed: string | null;
}

const entryKey = (dataset: string): Key => ({ pk: "record", sk: dataset });

function checked(dataset: string, entry: Entry): Entry {
  if (entry.record.format <= RECORD_FORMAT) return entry;
  throw new Error(`The record of ${dataset} has format ${entry.record.format}, which needs a newer Streetcast.`);
}

export async function readEntry(catalog: Table, dataset: string): Promise<Entry | undefined> {
  const item = await catalog.get<Entry>(entryKey(dataset));
  return item && checked(dataset, fieldsOf(item));
}

export async function listEntries(catalog: Table): Promise<Map<string, Entry>> {
  const items = await catalog.query<Entry>(entryKey("").pk);
  return new Map(items.map((item) => [item.sk, checked(item.sk, fieldsOf(item))]));
}

/** What all that comes after intake goes by. A data set with no record has no rows either. */
export const valuesOf = (record: DatasetRecord | undefined): Pick<Manifest, "time_zone" | "holidays" | "places"> => ({
  time_zone: record?.time_zone.value ?? "UTC",
  holidays: record?.holidays.value ?? NO_HOLIDAYS,
  places: record?.places?.value ?? null,
});

export async function entryOf(
  { settings }: StoreContext,
  dataset: string,
  sources: Witness[],
  before?: Entry,
): Promise<Entry | undefined> {
  const witnesses = fewestWitnesses(dataset, sources, settings);
  const record = await deriveRecord(dataset, witnesses, settings, before?.record.step_minutes);
  return record && { record, witnesses, reviewed: before?.reviewed ?? null };
}

/**
 * What the stored entry should be now, or would be `without` the file under a key. Only when a witness has gone or changed
 * are the records of the other files read.
 */
export async function currentEntry(
  context: StoreContext,
  dataset: string,
  stored: Entry | undefined,
  without?: string,
): Promise<Entry | undefined> {
  if (!stored) return undefined;
  const { catalog } = context.stores;
  const filed = stored.witnesses.filter(({ id }) => id !== null);
  const records = await catalog.getMany<FileRecord>(filed.map(({ name }) => fileKey(name)));
  if (filed.every(({ name, id }, at) => name !== without && records[at]?.source?.id === id))
    return entryOf(context, dataset, stored.witnesses, stored);
  let witnesses = stored.witnesses.filter(({ id }) => id === null);
  for await (const page of pagesOf<FileRecord>(catalog, fileKey("").pk)) {
    const found = page.flatMap(({ key, source }) =>
      source?.dataset === dataset && key !== without ? witnessOf(source) : [],
    );
    witnesses = fewestWitnesses(dataset, [...witnesses, ...found], context.settings);
  }
  return entryOf(context, dataset, witnesses, stored);
}

export async function currentRecord(
  context: StoreContext,
  dataset: string,
  without?: string,
): Promise<DatasetRecord | undefined> {
  return (await currentEntry(context, dataset, await readEntry(context.stores.catalog, dataset), without))?.record;
}

/** Whoever changes an entry holds this, and reads the entry after taking it. So first files that come together take turns. */
export const leaseEntry = (catalog: Table, dataset: string): Promise<AsyncDisposable> =>
  takeLease(catalog, `record#${dataset}`);

const versions = new WeakMap<Table, number>();

/** How often this process has written an entry. */
export const entriesWritten = (catalog: Table): number => versions.get(catalog) ?? 0;

export async function writeEntry(
  catalog: Table,
  dataset: string,
  stored: Entry | undefined,
  entry: Entry | undefined,
): Promise<void> {
  if (isDeepStrictEqual(stored, entry)) return;
  await (entry ? catalog.put({ ...entryKey(dataset), ...entry }) : catalog.remove([entryKey(dataset)]));
  versions.set(catalog, entriesWritten(catalog) + 1);
}
