import { createHash } from "node:crypto";
import type { History } from "../../panel/history.ts";
import { onceEachSql } from "../../panel/sources.ts";
import type { LogQuery } from "../../series/served.ts";
import type { PredictionLog } from "../../serving/predictor.ts";
import { type Duck, sqlText } from "../../stores/duck.ts";
import type { Lake } from "../../stores/lake.ts";
import { putRows } from "../../stores/parquet.ts";
import { DAY, floorTo, formatDate, MINUTE, type Span } from "../../time/clock.ts";
import { sampledIdsOf } from "./reading-step.ts";
import { SPEED_RECORD, type SpeedRecord } from "./records.ts";
import type { SpeedStatistics } from "./statistics.ts";

export const FOLDERS = { public: "speed-predictions", shadow: "speed-shadow-predictions" } as const;
const RECORD_KEY = ["sensor_id", "timestamp", "horizon_minutes", "model_version"];

export const partitionOf = (day: number): string =>
  formatDate(day).replace(/(\d+)-(\d+)-(\d+)/, "year=$1/month=$2/day=$3/");

/** One file for each UTC day of the readings. Its name comes from its records' keys, so a retry replaces it. */
export async function keepRecords(lake: Lake, duck: Duck, folder: string, records: SpeedRecord[]): Promise<void> {
  for (const [midnight, own] of Map.groupBy(records, ({ timestamp }) => floorTo(timestamp, DAY))) {
    const keys = own.map((record) => `${record.timestamp} ${record.sensor_id}`);
    const name = createHash("sha256")
      .update(JSON.stringify([own[0]!.model_version, keys]))
      .digest("hex");
    await putRows(lake, duck, `${folder}/${partitionOf(midnight)}${name.slice(0, 24)}.parquet`, SPEED_RECORD, own);
  }
}

export const SPEED_LOGS: PredictionLog[] = Object.values(FOLDERS).map((folder) => ({
  folder,
  key: RECORD_KEY,
  partitionOf,
}));

/** Of the sensors in the sample. A record that was logged twice counts as it was first given. */
export async function servedQuery(
  history: History,
  { from, to }: Span,
  statistics: SpeedStatistics,
): Promise<Omit<LogQuery, "logs">> {
  const sampled = ["NULL", ...(await sampledIdsOf(history)).map(sqlText)];
  return {
    columns: SPEED_RECORD,
    days: { from: from - statistics.horizonsMinutes.at(-1)! * MINUTE, to },
    where: `target_timestamp >= ${from} AND target_timestamp < ${to} AND sensor_id IN (${sampled.join(", ")})`,
    select: (rows) => `
      SELECT model_version AS version, 'speed_' || horizon_minutes AS target, sensor_id AS place, target_timestamp AS time,
        horizon_minutes AS horizon, predicted_speed AS prediction, confidence_interval_lower AS lower, confidence_interval_upper AS upper
      FROM ${onceEachSql(rows, RECORD_KEY, "prediction_timestamp")} ORDER BY ALL`,
  };
}
