import type { History } from "../../panel/history.ts";
import { sqlTime } from "../../stores/duck.ts";
import { ceilTo, DAY, floorTo } from "../../time/clock.ts";
import { type ZoneList, zonesOf } from "./zones.ts";

export const HORIZON_DAYS = 7;

export const TARGETS = ["trips", "revenue"] as const;
export type Target = (typeof TARGETS)[number];

const MEASURES = ["trips", "revenue", "rushTrips", "measuredTrips", "miles", "hours"] as const;
export type Measure = (typeof MEASURES)[number];

/** By day, then by zone. A day that is missing is undefined, which is not the same as a day of zeros. */
export type Series = (Float64Array | undefined)[];

/** Each zone's daily sums, from the first complete day to the newest. */
export interface ZoneDays extends ZoneList, Record<Measure, Series> {
  /** Local midnight of day 0. */
  start: number;
}

export const dayOf = ({ start }: ZoneDays, time: number): number => Math.floor((time - start) / DAY);
export const timeOf = ({ start }: ZoneDays, day: number): number => start + day * DAY;
export const endOf = (days: ZoneDays): number => timeOf(days, days.trips.length);

/** Local midnight of each day that the data covers from end to end, in order. */
async function completeDays(history: History): Promise<number[]> {
  return (await history.covered()).flatMap(({ from, to }) => {
    const first = ceilTo(from, DAY);
    return Array.from({ length: Math.max(0, (floorTo(to, DAY) - first) / DAY) }, (_, at) => first + at * DAY);
  });
}

/** Where reading starts, for data that ends at `end`. It moves once a year, so that most cut-offs share one reading. */
export function readFrom(history: History, end: number): number {
  return Date.UTC(new Date(end - DAY).getUTCFullYear() - history.settings.forecast.historyYears, 0, 1);
}

type DayRow = Record<Measure | "day" | "priced", number> & { place: string };

const dailySql = (since: number): string => `
  SELECT place, date_trunc('day', time) AS day, sum(pickups) AS trips, sum(priced) AS priced,
    sum(revenue_cents) / 100 AS revenue, sum(measured) AS "measuredTrips", sum(millimiles) / 1000 AS miles,
    sum(seconds) / 3600 AS hours,
    coalesce(sum(pickups) FILTER (isodow(time) <= 5 AND hour(time) IN (7, 8, 16, 17, 18)), 0) AS "rushTrips"
  FROM buckets WHERE pickups > 0 AND time >= ${sqlTime(since)} GROUP BY ALL`;

async function readDays(history: History, since: number): Promise<ZoneDays> {
  await history.load("buckets", since);
  const list = await zonesOf(history);
  const complete = (await completeDays(history)).filter((time) => time >= since);
  const series = Object.fromEntries(MEASURES.map((measure) => [measure, [] as Series])) as Record<Measure, Series>;
  const days: ZoneDays = { ...list, ...series, start: complete[0] ?? since };
  const zoneAt = new Map(list.zones.map(({ place }, zone) => [place, zone]));
  const rowsOn = Map.groupBy(await history.duck.all<DayRow>(dailySql(since)), (row) => row.day);

  let priced = false;
  for (const time of complete) {
    const day = dayOf(days, time);
    const rows = rowsOn.get(time)?.filter(({ place }) => zoneAt.has(place)) ?? [];
    // Revenue is known where most trips have a total. A day with no trips goes by the day before.
    if (rows.length > 0) priced = rows.reduce((sum, row) => sum + 2 * row.priced - row.trips, 0) > 0;
    for (const measure of MEASURES) {
      const values = new Float64Array(list.zones.length);
      for (const row of rows) values[zoneAt.get(row.place)!] = Math.max(0, row[measure]);
      days[measure][day] = measure === "revenue" && !priced ? undefined : values;
    }
  }
  return days;
}

export function zoneDays(history: History, since: number): Promise<ZoneDays> {
  return history.cached(`forecast days ${since}`, () => readDays(history, since));
}

/** The days that a model fitted now would read. */
export async function newestDays(history: History): Promise<ZoneDays> {
  const newest = (await completeDays(history)).at(-1) ?? 0;
  return zoneDays(history, readFrom(history, newest + DAY));
}

/** Revenue is forecast only while the data has it. */
export function targetsOf({ trips, revenue }: ZoneDays): Target[] {
  if (trips.length === 0) return [];
  return revenue.slice(-28).some((values) => values?.some((value) => value > 0)) ? [...TARGETS] : ["trips"];
}
