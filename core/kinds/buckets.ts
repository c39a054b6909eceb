import type { Columns } from "../stores/duck.ts";
import { QUARTER_HOUR } from "../time/clock.ts";
import type { Cells } from "./kind.ts";

const QUARTERS = [1, 2, 3, 4] as const;
/** How many quarter hours after a bucket's start its unfinished trips are still counted. */
const UNDER_WAY_QUARTERS = 8;
const UNDER_WAY = Array.from({ length: UNDER_WAY_QUARTERS }, (_, at) => at + 1);

/**
 * Sums per place and quarter hour, all whole numbers, so that they add up to the same in any order.
 * `ended_*_N` hold the fares of trips that began in the bucket and had ended within N quarters of its start.
 * `under_way_N` counts those that had not, with or without a fare: a feed that reports at drop-off lacks them until then.
 */
const COLUMNS: Columns = {
  place: "VARCHAR",
  time: "TIMESTAMP",
  pickups: "BIGINT",
  dropoffs: "BIGINT",
  /** Pickups that have a total, or else a fare to stand for it. Where this is 0, revenue is unknown, not nothing. */
  priced: "BIGINT",
  revenue_cents: "BIGINT",
  /** Pickups with a believable distance and duration, which the next two sum. */
  measured: "BIGINT",
  millimiles: "BIGINT",
  seconds: "BIGINT",
  ...Object.fromEntries(
    QUARTERS.flatMap((n) => [`ended_trips_${n}`, `ended_cents_${n}`].map((sum) => [sum, "BIGINT"])),
  ),
  ...Object.fromEntries(UNDER_WAY.map((n) => [`under_way_${n}`, "BIGINT"])),
};

export const BUCKETS = {
  name: "trips",
  view: "buckets",
  columns: COLUMNS,
  series: "place",
  rows: "pickups",
} as const satisfies Cells;

const SUMS = Object.keys(COLUMNS).slice(2);

export const quarterSql = (column: string): string => `make_timestamp(epoch_us(${column}) // 900000000 * 900000000)`;

/** What each trip adds to its pickup's bucket. An aggregate with a FILTER copies every input again, so what does not count is null. */
function sharesSql(trips: string): string {
  // In three steps, since DuckDB works an alias out anew in each CASE of its own SELECT.
  const whole = `SELECT pickup_place AS place, ${quarterSql("pickup_time")} AS time, epoch_us(dropoff_time) AS ended_us,
      ended_us - epoch_us(pickup_time) AS lasted_us, try_cast(distance_miles * 1000 AS BIGINT) AS thousandths,
      try_cast(coalesce(total, fare) * 100 AS BIGINT) AS total_cents, try_cast(fare * 100 AS BIGINT) AS cents
    FROM ${trips}`;
  const timed = `SELECT *, lasted_us // 1000000 AS lasted,
      CASE WHEN lasted_us >= 0 THEN ended_us - epoch_us(time) END AS ended_after_us,
      thousandths BETWEEN 1 AND 200000 AND lasted BETWEEN 30 AND 21600 AS believable
    FROM (${whole})`;
  const fares = QUARTERS.map((n) => `CASE WHEN ended_after_us <= ${n * 900_000_000} THEN cents END AS cents_${n}`);
  return `SELECT *, CASE WHEN believable THEN thousandths END AS good_thousandths,
      CASE WHEN believable THEN lasted END AS good_seconds, ${fares.join(", ")}
    FROM (${timed})`;
}

export function tripBucketsSql(trips: string): string {
  const ended = QUARTERS.map((n) => `count(cents_${n}) AS ended_trips_${n}, sum(cents_${n}) AS ended_cents_${n}`);
  const underWay = UNDER_WAY.map((n) => `count_if(ended_after_us > ${n * 900_000_000}) AS under_way_${n}`);
  const pickups = `
    SELECT place, time, count(*) AS pickups, count(total_cents) AS priced, sum(total_cents) AS revenue_cents,
      count(good_seconds) AS measured, sum(good_thousandths) AS millimiles, sum(good_seconds) AS seconds, ${[...ended, ...underWay].join(", ")}
    FROM (${sharesSql(trips)})
    GROUP BY place, time`;
  const dropoffs = `
    SELECT dropoff_place AS place, ${quarterSql("dropoff_time")} AS time, count(*) AS dropoffs
    FROM ${trips}
    WHERE dropoff_place IS NOT NULL AND epoch_us(dropoff_time) - epoch_us(pickup_time) BETWEEN 0 AND 86400000000
    GROUP BY ALL`;
  const sums = SUMS.map((name) => `coalesce(${name}, 0)::BIGINT AS ${name}`);
  return `SELECT place, time, ${sums.join(", ")} FROM (${pickups}) FULL JOIN (${dropoffs}) USING (place, time)`;
}

/**
 * Aggregates of a step's pickups that a feed still lacks `lateness` after the newest step's end, because their trips have
 * not ended. The first is for a step that is the newest, the second for one that is a step older, and so on.
 */
export function underWaySql(step: number, lateness: number): string[] {
  const [quarters, waited] = [step / QUARTER_HOUR, lateness / QUARTER_HOUR];
  const steps = Math.max(0, Math.ceil((UNDER_WAY_QUARTERS - waited) / quarters));
  return Array.from({ length: steps }, (_, older) => {
    const cases = Array.from({ length: quarters }, (_, quarter) => (older + 1) * quarters - quarter + waited).flatMap(
      (age, quarter) => (age <= UNDER_WAY_QUARTERS ? `WHEN ${quarter} THEN under_way_${age}` : []),
    );
    return `sum(CASE epoch_ms(time) % ${step} // ${QUARTER_HOUR} ${cases.join(" ")} ELSE 0 END)`;
  });
}
