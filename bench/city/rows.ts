import { createHash } from "node:crypto";
import { type Duck, sqlTime } from "../../core/stores/duck.ts";
import { DAY, HOUR, MINUTE, type Span } from "../../core/time/clock.ts";

// Generated, and a function of the time alone, so that any span of it can be made apart. The time zone is UTC.

const uniform = (seed: string): string => `(hash(${seed}) % 10000 / 10000)`;

/** Every five minutes, with rush hours whose depth differs by sensor and by day. It has the columns of clean readings. */
export function readingsSql(sensors: number, { from, to }: Span): string {
  const hour = `(ms % ${DAY} / ${HOUR})`;
  const rush = `(exp(-pow(${hour} - 8, 2)) + exp(-pow(${hour} - 17, 2) / 2)) * (isodow(epoch_ms(ms)) < 6)::INTEGER`;
  return `SELECT 'S' || sensor AS sensor_id, epoch_ms(ms) AS time, ms AS timestamp,
      round(60 + sensor % 9 - rush * (sensor % 7) * (2 + 4 * ${uniform(`sensor * 100000 + ms // ${DAY}`)}) + 4 * ${uniform("ms + sensor")}, 1) AS speed,
      NULL::DOUBLE AS volume, NULL::DOUBLE AS occupancy, NULL::DOUBLE AS latitude, NULL::DOUBLE AS longitude
    FROM (SELECT ms, ${rush} AS rush FROM range(${from}, ${to}, ${5 * MINUTE}) AS steps (ms)), range(${sensors}) AS sensors (sensor)`;
}

/** What the stream would have logged for those readings. */
export const speedRecordsSql = (readings: string, version: string): string =>
  `SELECT sensor_id, timestamp, horizon::INTEGER AS horizon_minutes, timestamp + horizon * ${MINUTE} AS target_timestamp,
     round(speed + ${uniform("timestamp + horizon")}, 3) AS predicted_speed, predicted_speed - 5 AS confidence_interval_lower,
     predicted_speed + 5 AS confidence_interval_upper, 0.9::DOUBLE AS confidence_score, '${version}' AS model_version,
     timestamp AS prediction_timestamp, speed, round(speed / 65, 3) AS traffic_efficiency
   FROM (${readings}), (VALUES (15), (30), (60)) AS horizons (horizon)`;

/** The trips that begin in a span, among 263 zones of unequal size. It has the columns of streamed trips. */
export function tripsSql(perDay: number, { from, to }: Span): string {
  const zone = (seed: number): string => `(1 + floor(263 * pow(${uniform(`id * 7 + ${seed}`)}, 2)))::INTEGER`;
  const quarter = 15 * MINUTE;
  const busyness = `(1 - 0.7 * cos(2 * pi() * (ms % ${DAY} / ${DAY} - 0.15)))`;
  return `SELECT epoch_ms(at_ms) AS pickup_time, epoch_ms(at_ms + (120 + 180 * miles)::BIGINT * 1000) AS dropoff_time,
      origin::VARCHAR AS pickup_place, destination::VARCHAR AS dropoff_place, miles AS distance_miles,
      round(3 + 2.8 * miles + 2 * ${uniform("id * 7 + 4")}, 1) AS fare, fare + 3 AS total, md5(id::VARCHAR)[:16] AS event_id
    FROM (SELECT *, round(0.5 + abs(origin - destination) / 40 + ${uniform("id * 7 + 3")}, 2) AS miles
      FROM (SELECT id, ms + (hash(id) % ${quarter / 1000})::BIGINT * 1000 AS at_ms, ${zone(1)} AS origin, ${zone(2)} AS destination
        FROM (SELECT ms, ms + unnest(range(round(${perDay / 96} * ${busyness})::BIGINT)) AS id FROM range(${from}, ${to}, ${quarter}) AS steps (ms))))`;
}

export interface Record {
  id: string;
  data: Buffer;
}

const recordOf = (event: object): Record => {
  const data = Buffer.from(JSON.stringify(event));
  return { id: createHash("md5").update(data).digest("hex"), data };
};

export async function readingEvents(duck: Duck, sensors: number, span: Span): Promise<Record[]> {
  const rows = await duck.all<object>(
    `SELECT sensor_id, timestamp, speed FROM (${readingsSql(sensors, span)}) ORDER BY timestamp`,
  );
  return rows.map(recordOf);
}

/** The trips that end in a span, in that order. */
export async function tripEvents(duck: Duck, perDay: number, { from, to }: Span): Promise<Record[]> {
  const text = (time: string): string => `strftime(${time}, '%Y-%m-%dT%H:%M:%S') AS ${time}`;
  const rows = await duck.all<object>(
    `SELECT * REPLACE (${text("pickup_time")}, ${text("dropoff_time")}), 'city' AS dataset, 'tlc' AS places
     FROM (${tripsSql(perDay, { from: from - HOUR, to })}) AS trip
     WHERE trip.dropoff_time >= ${sqlTime(from)} AND trip.dropoff_time < ${sqlTime(to)} ORDER BY trip.dropoff_time`,
  );
  return rows.map(recordOf);
}
