import { kindNamed } from "../kinds/index.ts";
import { reachOf } from "../kinds/kind.ts";
import type { StoreContext } from "../stores/context.ts";
import { openDuck, SMALL } from "../stores/duck.ts";
import type { Lake, LakeObject } from "../stores/lake.ts";
import { dayPartition, lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import type { Table } from "../stores/table.ts";
import { formatDate, formatMonth } from "../time/clock.ts";
import { spanOfMonth } from "../time/months.ts";
import { fileKey } from "./catalog.ts";
import { commitMonth } from "./commit.ts";
import { isWorthCompacting } from "./compaction.ts";
import { daysOf } from "./covers.ts";
import { countedOnce, type FileRecord } from "./files.ts";
import type { SourceFile } from "./history.ts";
import {
  type MonthId,
  type MonthManifest,
  monthFolder,
  monthReader,
  PANEL_FORMAT,
  readPanel,
  sortedByKey,
} from "./manifest.ts";
import { rebuildDays } from "./partitions.ts";
import { type Change, claimChanges, markDays, monthsOf } from "./pending.ts";
import { sourcesIn } from "./sources.ts";
import { markForSweep } from "./sweep.ts";

// Days are rebuilt together up to about this many rows, which spares a small data set a query for each day.
const ROWS_AT_ONCE = 2_000_000;
const BYTES_A_ROW = 10;

/** Swaps in what the changed keys now hold, and notes the days of both their old contents and their new. */
async function withChanges(
  catalog: Table,
  id: MonthId,
  month: MonthManifest,
  changes: Change[],
): Promise<MonthManifest> {
  const keys = new Set(changes.flatMap(({ key }) => key ?? []));
  const records = await catalog.getMany<FileRecord>([...keys].map(fileKey));
  const isHere = (file: SourceFile): boolean => monthsOf(file).some((own) => monthFolder(own) === monthFolder(id));
  const added = records.flatMap((record) => record?.source ?? []).filter(isHere);
  const days = [...month.files.filter(({ key }) => keys.has(key)), ...added].flatMap(daysOf);
  const stale = new Set([...month.stale, ...days, ...changes.flatMap(({ day }) => day ?? [])]);
  return {
    ...month,
    files: [...month.files.filter(({ key }) => !keys.has(key)), ...added].sort((a, b) => (a.key < b.key ? -1 : 1)),
    stale: [...stale].filter((day) => formatMonth(day) === id.month).sort((a, b) => a - b),
  };
}

/** The stream's objects of the month and of the day before it if they reach into it, by the day's folder. */
async function listStreamed(lake: Lake, { dataset, table, month }: MonthId): Promise<(day: number) => LakeObject[]> {
  const folder = lakePaths.streamed(dataset, table);
  const reach = reachOf(kindNamed(table));
  const prefixes = [`day=${month}-`, ...(reach > 0 ? [dayPartition(spanOfMonth(month).from - reach)] : [])];
  const objects = (await Promise.all(prefixes.map((prefix) => lake.list(folder + prefix)))).flat();
  const byDay = Map.groupBy(objects, ({ key }) => key.slice(folder.length, key.lastIndexOf("/") + 1));
  return (day) => byDay.get(dayPartition(day)) ?? [];
}

async function rebuildStale(lake: Lake, id: MonthId, from: MonthManifest, until: number): Promise<MonthManifest> {
  const objectsOn = await listStreamed(lake, id);
  const streamedOn = (day: number): string[] => objectsOn(day).map(({ key }) => key);
  const files = countedOnce(from.files);
  const filed = new Map<number, number>();
  // A file of a kind that is reduced has been summed already.
  for (const file of kindNamed(id.table).reduce ? [] : files) {
    const days = daysOf(file);
    for (const day of days) filed.set(day, (filed.get(day) ?? 0) + file.rows_kept / days.length);
  }
  const rowsOn = (day: number): number =>
    objectsOn(day).reduce((sum, { bytes }) => sum + bytes / BYTES_A_ROW, filed.get(day) ?? 0);

  await using duck = await openDuck({ isSmall: from.stale.every((day) => rowsOn(day) < SMALL.dailyRows) });
  const workshop = { id, lake, sources: sourcesIn(lake, duck) };
  let month = from;
  do {
    let rows = 0;
    const days = month.stale.filter((day, at) => {
      rows += rowsOn(day);
      return at === 0 || rows <= ROWS_AT_ONCE;
    });
    const streamed = { ...month.streamed };
    for (const day of days) {
      const entry = { keys: streamedOn(day), repeats: false, compacted: !isWorthCompacting(objectsOn(day)) };
      if (entry.keys.length > 0) streamed[formatDate(day)] = entry;
      else delete streamed[formatDate(day)];
    }
    month = await rebuildDays(workshop, { ...month, streamed: sortedByKey(streamed) }, { days, files, streamedOn });
  } while (month.stale.length > 0 && Date.now() < until);
  return month;
}

/**
 * Takes one month's pending changes into the panel. It begins no more days after `until`, in epoch milliseconds, and
 * leaves those pending for the next call.
 */
export async function updateMonth(id: MonthId, context: StoreContext, until = Infinity): Promise<void> {
  const { catalog, lake } = context.stores;
  await using _lease = await takeLease(catalog, monthFolder(id));
  const changes = await claimChanges(catalog, id);
  if (changes.length === 0) return;
  await markForSweep(catalog, id);
  const stored = await monthReader(lake, (await readPanel(lake, id.dataset))[id.table])(id.month);
  const empty = { format: PANEL_FORMAT, month: id.month, files: [], streamed: {}, days: {}, index: null, stale: [] };
  let month = await withChanges(catalog, id, stored ?? empty, changes);
  if (month.stale.length > 0) month = await rebuildStale(lake, id, month, until);
  await commitMonth(id, month, context);
  await markDays(catalog, id.dataset, id.table, month.stale);
  await catalog.remove(changes);
}
