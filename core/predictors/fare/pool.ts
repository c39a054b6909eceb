import type { History } from "../../panel/history.ts";
import { sqlTime } from "../../stores/duck.ts";
import type { Span } from "../../time/clock.ts";
import { type DayLevel, type TariffChange, tariffChanges } from "./tariff.ts";
import { slotSql } from "./trip.ts";
import { lotSql, sampleSql, TRIP_ORDER, usableTripsSql } from "./trip-rows.ts";

/**
 * The trips that are learnt from. Beside a trip's own columns, the table has `fare` at the newest tariff, `repriced`
 * (the factor that took it there), `minutes`, `slot` and `fold`.
 */
export interface Pool {
  table: string;
  span: Span;
  changes: TariffChange[];
}

export const FOLDS = 5;

// Trips from before a change of tariff only make up a route's numbers, so its new fares soon outvote them.
const TOPPED_UP_TO = 20;
// A busy city fills the sample from its last weeks, and older files need not be fetched.
const ENOUGH = { days: 56, timesTheSample: 2 };
const FEWEST_IN_A_DAY = 20;

/**
 * The start of the newest `most` days that have trips. Days without any are not counted, so a few streamed trips long
 * after the last file are no reason to forget the files.
 */
export async function reachBack(
  history: History,
  before: number,
  most: number,
  enough = { days: ENOUGH.days, trips: ENOUGH.timesTheSample * history.settings.fare.maxRouteTrips },
): Promise<number> {
  let [start, days, total] = [before, 0, 0];
  for await (const { day, quarters } of history.daysBefore("trips", before)) {
    start = day;
    total += quarters.reduce((sum, trips) => sum + trips);
    if (++days === most || (days > enough.days && total >= enough.trips)) break;
  }
  return start;
}

function dayLevels({ duck }: History, trips: string): Promise<DayLevel[]> {
  const ratios = `SELECT pickup_time::DATE AS day, ln(fare / route_median) AS ratio FROM ${trips}
    JOIN (SELECT pickup_place, dropoff_place, median(fare) AS route_median FROM ${trips} GROUP BY ALL HAVING count(*) >= 5)
    USING (pickup_place, dropoff_place)`;
  // Meters count in steps, on which a median alone would stick.
  return duck.all<DayLevel>(
    `SELECT day, list_avg(quantile_cont(ratio, [0.25, 0.375, 0.5, 0.625, 0.75])) AS level FROM (${ratios})
     GROUP BY day HAVING count(*) >= ${FEWEST_IN_A_DAY} ORDER BY day`,
  );
}

export function poolBefore(history: History, before: number): Promise<Pool> {
  return history.cached(`fare pool ${before}`, async () => {
    const { duck, settings } = history;
    const span = { from: await reachBack(history, before, settings.fare.historyDays), to: before };
    await history.load("trips", span.from, span.to);
    const ended = `(FROM ${usableTripsSql(history, span)} WHERE coalesce(dropoff_time, pickup_time) <= ${sqlTime(before)})`;
    const table = `"fare pool ${before}"`;
    await duck.run(`CREATE TABLE ${table} AS FROM ${await sampleSql(duck, ended, settings.fare.maxRouteTrips)}`);

    const changes = tariffChanges(await dayLevels(history, table));
    const steps = changes.map(
      ({ day, factor }) => `CASE WHEN pickup_time < ${sqlTime(day)} THEN ${factor}::DOUBLE ELSE 1 END`,
    );
    const repriced = ["1::DOUBLE", ...steps].join(" * ");
    const newest = `row_number() OVER (PARTITION BY pickup_place, dropoff_place ORDER BY pickup_time DESC, ${TRIP_ORDER})`;
    await duck.run(`CREATE OR REPLACE TABLE ${table} AS
      SELECT * REPLACE (round(fare * ${repriced}, 2) AS fare), ${repriced} AS repriced,
        (epoch_ms(dropoff_time) - epoch_ms(pickup_time)) / 60000 AS minutes, ${slotSql("pickup_time")}::INTEGER AS slot,
        floor(${lotSql("fold")} * ${FOLDS})::INTEGER AS fold
      FROM (FROM ${table}
        ${changes.length > 0 ? `QUALIFY pickup_time >= ${sqlTime(changes.at(-1)!.day)} OR ${newest} <= ${TOPPED_UP_TO}` : ""})`);
    return { table, span, changes };
  });
}
