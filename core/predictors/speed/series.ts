import type { Reading } from "../../intake/tables.ts";
import type { History } from "../../panel/history.ts";
import { doublesOf, sqlText } from "../../stores/duck.ts";

/** One sensor's readings in time order, by column. NaN is absent. */
export interface Series {
  sensorId: string;
  timestamp: Float64Array;
  speedMph: Float64Array;
  volume: Float64Array;
  occupancy: Float64Array;
}

export function readingAt(series: Series, at: number): Reading {
  const { sensorId, timestamp, speedMph, volume, occupancy } = series;
  return { sensorId, timestamp: timestamp[at]!, speedMph: speedMph[at]!, volume: volume[at], occupancy: occupancy[at] };
}

/** Every sensor, in an order that is fixed but arbitrary, so that the first few are a fair sample. */
export function sensorIdsOf(history: History, readings: string): Promise<string[]> {
  return history.cached(`speed sensors ${readings}`, async () => {
    const rows = await history.duck.all<{ sensor_id: string }>(
      `SELECT sensor_id FROM ${readings} GROUP BY sensor_id ORDER BY md5(sensor_id), sensor_id`,
    );
    return rows.map((row) => row.sensor_id);
  });
}

export async function sampledIdsOf(history: History, readings: string): Promise<string[]> {
  return (await sensorIdsOf(history, readings)).slice(0, history.settings.speed.sampledSensors);
}

export const amongSensors = (ids: string[]): string => `sensor_id IN (${["NULL", ...ids.map(sqlText)].join(", ")})`;

export async function seriesOf(history: History, readings: string, ids: string[]): Promise<Series[]> {
  const { duck } = history;
  const chosen = `FROM ${readings} WHERE ${amongSensors(ids)}`;
  const sensors = await duck.all<{ sensor_id: string; rows: number }>(
    `SELECT sensor_id, count(*) AS rows ${chosen} GROUP BY sensor_id ORDER BY sensor_id`,
  );
  const total = sensors.reduce((sum, { rows }) => sum + rows, 0);
  const columns = Array.from({ length: 4 }, () => new Float64Array(total));
  const result = await duck.connection.run(
    `SELECT timestamp::DOUBLE, speed, volume, occupancy ${chosen} ORDER BY sensor_id, timestamp`,
  );
  let filled = 0;
  for await (const chunk of result) {
    for (const [at, column] of columns.entries()) column.set(doublesOf(chunk, at), filled);
    filled += chunk.rowCount;
  }
  let end = 0;
  return sensors.map(({ sensor_id, rows }) => {
    end += rows;
    const own = (column: number): Float64Array => columns[column]!.subarray(end - rows, end);
    return { sensorId: sensor_id, timestamp: own(0), speedMph: own(1), volume: own(2), occupancy: own(3) };
  });
}

export function sampledSeriesOf(history: History, readings: string): Promise<Series[]> {
  return history.cached(`speed series ${readings}`, async () =>
    seriesOf(history, readings, await sampledIdsOf(history, readings)),
  );
}
