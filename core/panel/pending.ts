import { REFERENCE_DATASET } from "../intake/tables.ts";
import { type PanelTable, tableFor } from "../kinds/index.ts";
import type { Item, Table } from "../stores/table.ts";
import { formatDate, formatMonth } from "../time/clock.ts";
import { daysOf } from "./covers.ts";
import type { SourceFile } from "./history.ts";
import { type MonthId, UNDATED, UNDATED_TABLE } from "./manifest.ts";
import { shortHash } from "./store-file.ts";

/** A change that the panel has yet to take in: to the file under `key`, or to the events of `day`. */
export interface Change extends MonthId {
  key?: string;
  day?: number;
  /** Roughly how many rows it means reading. */
  rows: number;
}

const CLAIMED = "#claimed";
const MOST_AT_ONCE = 2000;

const listOf = (dataset: string): string => `pending#${dataset}`;
const prefixOf = ({ table, month }: MonthId): string => `${table}#${month}#`;

export function monthsOf(file: SourceFile): MonthId[] {
  const { dataset, kind } = file;
  const months = [...new Set(daysOf(file).map(formatMonth))];
  if (months.length === 0) return [{ dataset, table: UNDATED_TABLE, month: UNDATED }];
  return months.map((month) => ({ dataset, table: tableFor([kind]), month }));
}

/** `contents` are what the key held and what it holds. Call it once its record is written. */
export function markFile(catalog: Table, key: string, contents: SourceFile[]): Promise<void> {
  const changes = contents
    .filter(({ dataset }) => dataset !== REFERENCE_DATASET)
    .flatMap((file) =>
      monthsOf(file).map((id, _, all) => ({ ...id, key, rows: Math.ceil(file.rows_kept / all.length) })),
    );
  return catalog.putMany(
    changes.map((change) => ({ pk: listOf(change.dataset), sk: prefixOf(change) + shortHash(key), ...change })),
  );
}

/** Call it once the events' objects are written. */
export function markDays(catalog: Table, dataset: string, table: PanelTable, days: Iterable<number>): Promise<void> {
  const changes = [...days].map((day) => ({ dataset, table, month: formatMonth(day), day, rows: 0 }));
  return catalog.putMany(
    changes.map((change) => ({ pk: listOf(dataset), sk: prefixOf(change) + formatDate(change.day), ...change })),
  );
}

/** The oldest of a data set's. */
export const pendingChanges = (catalog: Table, dataset: string): Promise<Item<Change>[]> =>
  catalog.query<Change>(listOf(dataset), { limit: MOST_AT_ONCE });

export const monthsAmong = (changes: Change[]): MonthId[] =>
  [...Map.groupBy(changes, prefixOf).values()].map(([change]) => {
    const { dataset, table, month } = change!;
    return { dataset, table, month };
  });

/**
 * Takes a month's changes, and those that an earlier taker left unfinished. They are set aside before their sources
 * are read, so a source that changes again meanwhile is marked anew. Remove what this gives once the month is committed.
 */
export async function claimChanges(catalog: Table, id: MonthId): Promise<Item<Change>[]> {
  const found = await catalog.query<Change>(listOf(id.dataset), { prefix: prefixOf(id), limit: MOST_AT_ONCE });
  const fresh = found.filter(({ sk }) => !sk.endsWith(CLAIMED));
  const claims = fresh.map((change) => ({ ...change, sk: change.sk + CLAIMED }));
  await catalog.putMany(claims);
  await catalog.remove(fresh);
  return [...found.filter(({ sk }) => sk.endsWith(CLAIMED)), ...claims];
}
