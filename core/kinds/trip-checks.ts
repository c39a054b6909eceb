import type { Duck } from "../stores/duck.ts";
import { DAY_SQL, type DayChecks, type DaySummary, known, type Numbers, PLACES_KEPT } from "./day-summary.ts";

const FEWEST_BUCKETS = 30;

async function summarise(duck: Duck, rows: string): Promise<Map<number, DaySummary>> {
  // The median of the buckets' means, which no one absurd fare can move.
  const typical = (sum: string, count: string, unit: number): string =>
    `CASE WHEN count_if(${count} > 0) >= ${FEWEST_BUCKETS} THEN median(${sum} / nullif(${count}, 0)) / ${unit} END`;
  const share = (count: string): string =>
    `CASE WHEN count(*) >= ${FEWEST_BUCKETS} THEN sum(${count}) / sum(pickups) END`;
  const days = await duck.all<Numbers & { day: number }>(
    `SELECT ${DAY_SQL}, ${typical("ended_cents_4", "ended_trips_4", 100)} AS fare,
       ${typical("revenue_cents", "priced", 100)} AS total, ${typical("millimiles", "measured", 1000)} AS distance,
       ${share("priced")} AS priced, ${share("measured")} AS measured,
       (count(*) >= ${FEWEST_BUCKETS} AND bool_and(pickups % 2 = 0))::INTEGER AS even
     FROM ${rows} WHERE pickups > 0 GROUP BY day`,
  );
  const places = await duck.all<{ day: number; place: string; pickups: number }>(
    `FROM (SELECT ${DAY_SQL}, place, sum(pickups) AS pickups FROM ${rows} WHERE pickups > 0 GROUP BY ALL)
     QUALIFY row_number() OVER (PARTITION BY day ORDER BY md5(place)) <= ${PLACES_KEPT} ORDER BY day, place`,
  );
  const placesOn = Map.groupBy(places, ({ day }) => day);
  const zeros = await duck.all<{ day: number; hour: number }>(
    `SELECT ${DAY_SQL}, max(hour(time)) AS hour FROM ${rows} GROUP BY day HAVING max(pickups) = 0`,
  );
  const summaries = new Map<number, DaySummary>();
  for (const { day, hour } of zeros) summaries.set(day, { scales: {}, filled: {}, zerosThrough: hour });
  for (const { day, priced = null, measured = null, even, ...scales } of days) {
    const pickups = Object.fromEntries(placesOn.get(day)!.map(({ place, pickups }) => [place, pickups]));
    summaries.set(day, {
      scales: known(scales),
      filled: known({ priced, measured }),
      places: pickups,
      even: even === 1,
    });
  }
  return summaries;
}

export const TRIP_CHECKS: DayChecks = {
  rowsAre: "pickups",
  scales: {
    fare: { say: (value) => `The typical fare is ${value}` },
    total: { say: (value) => `The typical amount paid is ${value}` },
    distance: { say: (value) => `The typical trip is ${value} miles` },
  },
  filled: { priced: "trips have an amount", measured: "trips have a believable distance and duration" },
  summarise,
};
