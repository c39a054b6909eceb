import type { Reading } from "../../intake/tables.ts";
import type { History } from "../../panel/history.ts";
import { chunksOf } from "../../stores/batches.ts";
import { doublesOf, sqlText } from "../../stores/duck.ts";
import type { Span } from "../../time/clock.ts";
import { readingsPerStep } from "./reading-step.ts";

/** One sensor's readings in time order, by column. NaN is absent, and so is a column that no reading has. */
export interface Series {
  sensorId: string;
  timestamp: Float64Array;
  speedMph: Float64Array;
  volume?: Float32Array | undefined;
  occupancy?: Float32Array | undefined;
}

export function readingAt(series: Series, at: number): Reading {
  const { sensorId, timestamp, speedMph, volume, occupancy } = series;
  return {
    sensorId,
    timestamp: timestamp[at]!,
    speedMph: speedMph[at]!,
    volume: volume?.[at],
    occupancy: occupancy?.[at],
  };
}

// One query's rows are sorted, and held twice over while they are copied out. These are days of five-minute readings.
const SENSOR_DAYS_AT_ONCE = 4000;

async function readSeries(history: History, ids: string[], span: Span): Promise<Series[]> {
  // Streamed: a whole result would hold its memory until the garbage collector, which cannot see its size, came by.
  const result = await history.duck.connection.stream(
    `SELECT position::DOUBLE, timestamp::DOUBLE, speed, volume, occupancy FROM ${await history.cellsOf("readings", ids, span)}
     JOIN (VALUES ${ids.map((id, at) => `(${sqlText(id)}, ${at})`).join(", ")}) AS wanted (sensor_id, position) USING (sensor_id)
     ORDER BY position, timestamp`,
  );
  const counts = new Uint32Array(ids.length);
  const chunks: Float64Array[][] = [];
  for await (const chunk of result) {
    for (const position of doublesOf(chunk, 0)) counts[position]!++;
    chunks.push([1, 2, 3, 4].map((column) => doublesOf(chunk, column)));
  }
  const total = counts.reduce((sum, count) => sum + count, 0);
  const [timestamp, speedMph] = [new Float64Array(total), new Float64Array(total)];
  const [volume, occupancy] = [new Float32Array(total), new Float32Array(total)];
  let filled = 0;
  for (const chunk of chunks) {
    for (const [at, column] of [timestamp, speedMph, volume, occupancy].entries()) column.set(chunk[at]!, filled);
    filled += chunk[0]!.length;
  }
  const [volumes, occupancies] = [volume, occupancy].map((column) => (column.every(Number.isNaN) ? undefined : column));
  let end = 0;
  return ids.flatMap((sensorId, at) => {
    const start = end;
    end += counts[at]!;
    if (start === end) return [];
    return {
      sensorId,
      timestamp: timestamp.subarray(start, end),
      speedMph: speedMph.subarray(start, end),
      volume: volumes?.subarray(start, end),
      occupancy: occupancies?.subarray(start, end),
    };
  });
}

/** Those of the sensors that have readings in a span of local time, in the order given, a few in memory at a time. */
export async function* seriesOf(history: History, ids: string[], span: Span): AsyncGenerator<Series> {
  const rate = await readingsPerStep(history);
  let days = 1;
  for await (const { day } of history.daysBefore("readings", span.to)) {
    if (day < span.from) break;
    days++;
  }
  for (const some of chunksOf(ids, Math.min(1000, Math.ceil(SENSOR_DAYS_AT_ONCE / days / rate))))
    yield* await readSeries(history, some, span);
}
