import type { PlaceKind } from "../../intake/tables.ts";
import { canonicalPlace } from "../../intake/values/places.ts";
import { thousandths } from "../../learning/rounding.ts";
import type { History } from "../../panel/history.ts";
import { sqlTime } from "../../stores/duck.ts";
import { DAY, HOUR, type Span } from "../../time/clock.ts";
import { sharedSpans } from "../../time/spans.ts";
import { type Point, scattered, settle } from "./fare-map.ts";
import { meterOf } from "./meter.ts";
import { FOLDS, type Pool, poolBefore } from "./pool.ts";
import { type RouteStatistics, statisticsOf } from "./route-statistics.ts";
import { type FareStatistics, FLAG_FALL, type PlaceHistory, type RouteHistory } from "./statistics.ts";
import { SLOTS, slotOf, slotSql } from "./trip.ts";

const AIRPORTS: Record<PlaceKind, string[]> = { tlc: ["1", "132", "138"], zip: ["07114", "11371", "11430"], own: [] };
const USUAL_DAYS = 28;
const ROUNDS = { fromScratch: 200, fromNear: 40 };

function airportsOf({ settings, places }: Pick<History, "settings" | "places">): string[] {
  const kind = places ?? "own";
  return settings.fare.airports?.flatMap((place) => canonicalPlace(place, kind) ?? []) ?? AIRPORTS[kind];
}

/** The last of some spans, to this length in all. */
function newestOf(spans: Span[], length: number): Span[] {
  let left = length;
  return spans.toReversed().flatMap(({ from, to }) => {
    const taken = Math.min(left, to - from);
    left -= taken;
    return taken > 0 ? [{ from: to - taken, to }] : [];
  });
}

/** Every place of the pool, with the averages that stand in for its windows' counts. */
async function placesOf(history: History, { table, span }: Pool): Promise<PlaceHistory[]> {
  const { duck } = history;
  const recent = newestOf(sharedSpans(history.watermark().complete, [span]), USUAL_DAYS * DAY);
  await history.load("buckets", recent[0]?.from ?? span.to, span.to);
  const hours = new Array<number>(SLOTS).fill(0);
  for (const { from, to } of recent) for (let hour = from; hour < to; hour += HOUR) hours[slotOf(hour)]!++;
  const within = recent.map(({ from, to }) => `time >= ${sqlTime(from)} AND time < ${sqlTime(to)}`).join(" OR ");
  const sums = await duck.all<{ place: string; slot: number; pickups: number; dropoffs: number }>(
    `SELECT place, ${slotSql("time")} AS slot, sum(pickups) AS pickups, sum(dropoffs) AS dropoffs
     FROM buckets WHERE ${within || "false"} GROUP BY ALL`,
  );
  const byPlace = Map.groupBy(sums, ({ place }) => place);
  const places = await duck.all<{ place: string }>(
    `SELECT pickup_place AS place FROM ${table} UNION SELECT dropoff_place FROM ${table} ORDER BY place`,
  );
  return places.map(({ place }) => {
    const [usualPickups, usualDropoffs] = [hours.map(() => 0), hours.map(() => 0)];
    for (const { slot, pickups, dropoffs } of byPlace.get(place) ?? []) {
      usualPickups[slot] = thousandths(pickups / Math.max(1, hours[slot]!));
      usualDropoffs[slot] = thousandths(dropoffs / Math.max(1, hours[slot]!));
    }
    return { place, pickup: null, dropoff: null, point: null, usualPickups, usualDropoffs };
  });
}

function mapOf({ typicalFare, places }: FareStatistics, routes: RouteHistory[]): (Point | null)[] {
  const links = routes
    .filter(([from, to]) => from !== to)
    .map(([from, to, trips, fare]) => ({
      from,
      to,
      trips,
      length: Math.max(fare - FLAG_FALL * typicalFare, typicalFare / 10),
    }));
  const linked = new Set(links.flatMap(({ from, to }) => [from, to]));
  const start = scattered(places.length, 2 * typicalFare).map((point, at) => places[at]!.point ?? point);
  const rounds = places.some(({ point }) => point) ? ROUNDS.fromNear : ROUNDS.fromScratch;
  return settle(start, links, rounds).map((point, at) => (linked.has(at) ? point.map(thousandths) : null));
}

function withStatistics(statistics: FareStatistics, { routes, pickups, dropoffs }: RouteStatistics): FareStatistics {
  const points = mapOf(statistics, routes);
  const places = statistics.places.map((own, at) => ({
    ...own,
    pickup: pickups.get(at) ?? null,
    dropoff: dropoffs.get(at) ?? null,
    point: points[at] ?? null,
  }));
  return { ...statistics, places, routes };
}

export function fitStatistics(history: History, before: number): Promise<FareStatistics> {
  return history.cached(`fare statistics ${before}`, async () => {
    const { duck } = history;
    const pool = await poolBefore(history, before);
    const [fares] = await duck.all<{ typical: number | null; local: number | null }>(
      `SELECT median(fare) AS typical, median(fare) FILTER (pickup_place = dropoff_place) AS local
       FROM ${pool.table} WHERE repriced = 1`,
    );
    const typicalFare = fares!.typical ?? 1;
    const outline: FareStatistics = {
      typicalFare,
      localFare: fares!.local ?? typicalFare / 2,
      meters: {
        distance: await meterOf(duck, pool.table, "distance"),
        duration: await meterOf(duck, pool.table, "duration"),
        "duration-only": await meterOf(duck, pool.table, "duration-only"),
      },
      airports: airportsOf(history),
      tariffChanges: pool.changes,
      places: await placesOf(history, pool),
      routes: [],
    };
    return withStatistics(outline, await statisticsOf(duck, pool.table, outline));
  });
}

/** For each fold of the pool, the statistics of the other folds, so that no training row's features hold its own fare. */
export function fitStatisticsByFold(history: History, before: number): Promise<FareStatistics[]> {
  return history.cached(`fare statistics by fold ${before}`, async () => {
    const [{ table }, whole] = [await poolBefore(history, before), await fitStatistics(history, before)];
    const statisticsByFold: FareStatistics[] = [];
    for (let fold = 0; fold < FOLDS; fold++) {
      const others = `(FROM ${table} WHERE fold <> ${fold})`;
      statisticsByFold.push(withStatistics(whole, await statisticsOf(history.duck, others, whole)));
    }
    return statisticsByFold;
  });
}
