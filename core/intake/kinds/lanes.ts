import { IMPOSSIBLE_MPH } from "../../kinds/readings.ts";
import { FIRST_FAULT_CODE } from "../bounds.ts";
import { numberColumns, type OpenTable, sumSql } from "../fields.ts";

type Measurement = "speed" | "volume" | "occupancy" | "latitude" | "longitude";

/** A station's speed is its lanes' mean, weighted by volume; with no volumes, the plain mean. Both are SQL lists. */
const meanSpeedSql = (speeds: string, volumes: string): string =>
  `round(coalesce(list_sum(list_transform(${speeds}, lambda mph, n: mph * (${volumes})[n]))
     / nullif(list_sum(list_transform(${speeds}, lambda mph, n: if(mph IS NULL, NULL, (${volumes})[n]))), 0), list_avg(${speeds})), 6)`;

/** SQL for what a detector measured: speed in mph, and NULL for each stand-in. Several columns of speeds are lanes. */
export async function measurements(table: OpenTable): Promise<Record<Measurement, string>> {
  const { unitFactor, feed } = table.layout;
  const read = await numberColumns(table, "speed", "volume", "occupancy", "latitude", "longitude");
  const unless = (isStandIn: (sql: string) => string) => (sql: string) => `if(${isStandIn(sql)}, NULL, ${sql})`;
  const known = feed.noReading?.length ? read.speed.map(unless((sql) => `${sql} IN (${feed.noReading})`)) : read.speed;
  const speeds = known.map((sql) =>
    unitFactor === 1 ? sql : `if(${sql} >= ${FIRST_FAULT_CODE}, ${sql}, round(${sql} * ${unitFactor}::DOUBLE, 6))`,
  );
  const volumes = read.volume.map(unless((sql) => `${sql} < 0`));
  const occupancies = read.occupancy.map(unless((sql) => `${sql} < 0`));
  const position = { latitude: sumSql(read.latitude), longitude: sumSql(read.longitude) };
  if (speeds.length === 1)
    return { speed: speeds[0]!, volume: sumSql(volumes), occupancy: sumSql(occupancies), ...position };
  const sound = speeds.map(unless((sql) => `${sql} <= 0 OR ${sql} > ${IMPOSSIBLE_MPH}`));
  const list = (parts: string[]): string => `[${parts.join(", ")}]::DOUBLE[]`;
  return {
    speed: meanSpeedSql(list(sound), list(volumes.length === speeds.length ? volumes : [])),
    volume: `list_sum(${list(volumes)})`,
    occupancy: `round(list_avg(${list(occupancies)}), 6)`,
    ...position,
  };
}

/** One reading from the kept rows of a station's lanes. */
export const mergeLanesSql = (judged: string): string =>
  `(SELECT *, ${meanSpeedSql("speeds", "volumes")} AS speed FROM (
      SELECT sensor_id, time, timestamp, list(speed ORDER BY lane) AS speeds, list(volume ORDER BY lane) AS volumes,
        sum(volume) AS volume, round(avg(occupancy), 6) AS occupancy, min(latitude) AS latitude, min(longitude) AS longitude
      FROM ${judged} WHERE reason IS NULL GROUP BY sensor_id, time, timestamp)
    ORDER BY timestamp, sensor_id)`;
