import { BUCKETS } from "../../kinds/buckets.ts";
import { trips } from "../../kinds/trips.ts";
import { sqlTime } from "../../stores/duck.ts";
import type { Lake } from "../../stores/lake.ts";
import { lakeRelation } from "../../stores/parquet.ts";
import type { Item, Table } from "../../stores/table.ts";
import { DAY, floorTo, formatMonth, QUARTER_HOUR } from "../../time/clock.ts";
import { spanOfMonth } from "../../time/months.ts";
import { supersededSpans } from "../covers.ts";
import type { History } from "../history.ts";
import { shortHash } from "../store-file.ts";
import { addedUpSql } from "../sums.ts";
import { filedSpans, isWithin } from "./coverage.ts";
import { type FiledBucket, type FiledDay, type FiledState, filedDayKey, stateKey } from "./online-items.ts";

interface BucketRow {
  place: string;
  time: number;
  pickups: number;
  bucket: string;
}

/** The files' buckets alone. `history`'s own hold the streamed trips too, which are online already. */
async function filedBuckets(history: History, lake: Lake, keys: string[], from: number): Promise<BucketRow[]> {
  const buckets = await lakeRelation(lake, history.duck, keys, BUCKETS.columns);
  const ended = (sum: string): string => `[${[1, 2, 3, 4].map((n) => `ended_${sum}_${n}`).join(", ")}]`;
  return history.duck.all<BucketRow>(
    `SELECT place, time, pickups, concat('[', concat_ws(', ', pickups, dropoffs, ${ended("trips")}::VARCHAR, ${ended("cents")}::VARCHAR), ']') AS bucket
     FROM (${addedUpSql(BUCKETS, `(FROM ${buckets} WHERE time >= ${sqlTime(from)})`)}) ORDER BY place, time`,
  );
}

function dayItems(dataset: string, rows: BucketRow[]): Item<FiledDay>[] {
  const days = Map.groupBy(rows, ({ place, time }) => filedDayKey(dataset, place, time).sk);
  return [...days.values()].map((own) => {
    const buckets = own.map(({ time, bucket }): [number, FiledBucket] => [
      (time - floorTo(time, DAY)) / QUARTER_HOUR,
      JSON.parse(bucket),
    ]);
    return {
      ...filedDayKey(dataset, own[0]!.place, own[0]!.time),
      buckets: JSON.stringify(Object.fromEntries(buckets)),
    };
  });
}

/** Where the trips of files end, stray rows aside. */
async function endOfFiles(history: History): Promise<number | undefined> {
  const frontier = history.watermark().frontier ?? -Infinity;
  const month = history.monthsOfFiles("trips").findLast((each) => spanOfMonth(each).from < frontier);
  if (!month) return undefined;
  const covers = supersededSpans(trips, await history.datedFiles({ from: spanOfMonth(month).from, to: frontier }));
  return covers.reduce<number | undefined>(
    (end, { from, to }) => (from < frontier ? Math.max(end ?? to, to) : end),
    undefined,
  );
}

/** Keeps the last `days` of the files online, and removes the rest. Only items that differ are written. */
export async function refreshOnline(history: History, lake: Lake, online: Table, days: number): Promise<void> {
  const { dataset } = history;
  const stored = await online.get<FiledState>(stateKey(dataset));
  const end = await endOfFiles(history);
  if (end === undefined && !stored) return;

  const from = end === undefined ? null : floorTo(end - 1, DAY) - (days - 1) * DAY;
  // A trip that ends within the horizon may have begun the day before.
  const recent = { from: (from ?? Infinity) - DAY, to: Infinity };
  const files = from === null ? [] : await history.datedFiles(recent);
  const keys = files
    .flatMap(({ parts }) => parts)
    .filter(({ table, month }) => table === "buckets" && month! >= formatMonth(from!))
    .map(({ key }) => key);
  const spans = {
    filed: from === null ? [] : await filedSpans(history, recent),
    superseded: supersededSpans(trips, files).filter(({ to }) => to > recent.from),
  };
  const mark = shortHash(JSON.stringify([from, spans]), ...keys.toSorted());
  if (stored?.mark === mark) return;

  const rows = await filedBuckets(history, lake, keys, from ?? 0);
  const busy = rows.filter(({ pickups, time }) => pickups > 0 && !isWithin(spans.filed, time)).map(({ time }) => time);
  const state = { ...stateKey(dataset), from, ...spans, busy: [...new Set(busy)].sort((a, b) => a - b) };
  const items = dayItems(dataset, rows);
  const present = await online.query<FiledDay>(filedDayKey(dataset, "", 0).pk);
  const [had, wanted] = [new Map(present.map(({ sk, buckets }) => [sk, buckets])), new Set(items.map(({ sk }) => sk))];

  // The state never names a day whose items are absent, and holds a mark only while nothing is left to do.
  await online.put({ ...(stored ?? { ...state, from: null, filed: [], superseded: [], busy: [] }), mark: null });
  await online.putMany(items.filter(({ sk, buckets }) => had.get(sk) !== buckets));
  await online.put({ ...state, mark: null });
  await online.remove(present.filter(({ sk }) => !wanted.has(sk)));
  if (from === null) await online.remove([stateKey(dataset)]);
  else await online.put({ ...state, mark });
}
