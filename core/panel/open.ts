import type { Settings } from "../settings/settings.ts";
import { openDuck } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { clockIn, DAY, floorTo, formatMonth, parseLocal } from "../time/clock.ts";
import { mergeSpans, sharedSpans } from "../time/spans.ts";
import { type BusyHour, coveredBy, tripHoursSql } from "./coverage.ts";
import type { History, HistoryTable } from "./history.ts";
import { fingerprintOf, type Manifest } from "./manifest.ts";
import { dayOfKey, partsFor, relationsOf } from "./relations.ts";
import { shortHash } from "./store-file.ts";

/** With `before` (local), the history is as it would have been then. */
export async function openHistory(
  lake: Lake,
  whole: Manifest,
  settings: Settings,
  before = Infinity,
): Promise<History> {
  const files = whole.files.filter(({ first }) => first === null || parseLocal(first) < before);
  const manifest = { ...whole, files };
  const duck = await openDuck();
  const relations = relationsOf(lake, duck, manifest, before);
  const derived = new Map<string, Promise<unknown>>();
  const loaded = new Map<HistoryTable, { since: number; done: Promise<void> }>();

  const cached = <Value>(name: string, derive: () => Promise<Value>): Promise<Value> => {
    if (!derived.has(name)) derived.set(name, derive());
    return derived.get(name) as Promise<Value>;
  };

  let complete: { from: number; to: number }[] = [];
  const history: History = {
    watermark: () => ({ time: complete.at(-1)?.to ?? null, complete }),
    step: 900_000,
    fingerprintBefore: async () => fingerprintOf(manifest),
    series: async () =>
      duck.all(
        `SELECT place AS id, min(time) AS first, max(time) AS last FROM (${await relations.buckets(-Infinity)}) WHERE pickups > 0 GROUP BY place`,
      ),
    dataset: manifest.dataset,
    settings,
    timeZone: manifest.time_zone,
    clock: clockIn(manifest.time_zone),
    places: manifest.places,
    files,
    duck,
    fingerprint: fingerprintOf(manifest),
    cached,

    has(table) {
      const streamed =
        table === "readings"
          ? manifest.streamed.readings
          : table === "trips" || table === "buckets"
            ? manifest.streamed.trips
            : [];
      return streamed.length > 0 || partsFor(manifest, table).length > 0;
    },

    load(table, since = -Infinity) {
      const now = loaded.get(table);
      if (now && now.since <= since) return now.done;
      const make = async (): Promise<void> => {
        await now?.done;
        // Trips are many and need no merging, so they stay in their files.
        await duck.run(
          `CREATE OR REPLACE ${table === "trips" ? "VIEW" : "TABLE"} ${table} AS ${await relations[table](since)}`,
        );
      };
      const done = make();
      loaded.set(table, { since, done });
      return done;
    },

    covered: () =>
      cached("covered", async () => {
        const hours =
          manifest.streamed.trips.length === 0
            ? []
            : await duck.all<BusyHour>(tripHoursSql(await relations.everyStreamedTrip()));
        const spans = mergeSpans([...files.flatMap(({ covers }) => covers), ...coveredBy(hours, "stream")]);
        return sharedSpans(spans, [{ from: -Infinity, to: before }]);
      }),

    readingDays() {
      const days = new Set(manifest.streamed.readings.map((key) => dayOfKey(key)));
      for (const { kind, first, last } of files) {
        if (kind !== "readings" || !first || !last) continue;
        for (let day = floorTo(parseLocal(first), DAY); day <= parseLocal(last); day += DAY) days.add(day);
      }
      return [...days].filter((day) => day < before).sort((a, b) => a - b);
    },

    bucketMarks() {
      const sources = [
        ...partsFor(manifest, "buckets").map(({ key, month }) => ({ key, month: month! })),
        // A trip of a month's last day may end in the next month.
        ...manifest.streamed.trips.flatMap((key) =>
          [...new Set([0, 1].map((days) => formatMonth(dayOfKey(key, days))))].map((month) => ({ key, month })),
        ),
      ];
      const byMonth = [...Map.groupBy(sources, ({ month }) => month)].sort(([a], [b]) => (a < b ? -1 : 1));
      return new Map(byMonth.map(([month, own]) => [month, shortHash(...own.map(({ key }) => key))]));
    },

    [Symbol.asyncDispose]: () => duck[Symbol.asyncDispose](),
  };
  complete = await history.covered();
  return history;
}
