import { createHash } from "node:crypto";
import type { Served } from "../../monitoring/monitored.ts";
import type { History } from "../../panel/history.ts";
import type { Duck } from "../../stores/duck.ts";
import { sqlText } from "../../stores/duck.ts";
import type { Lake } from "../../stores/lake.ts";
import { lakeRelation, putRows } from "../../stores/parquet.ts";
import { DAY, floorTo, formatDate, HOUR, parseLocal, type Span } from "../../time/clock.ts";
import { SPEED_RECORD, type SpeedRecord } from "./records.ts";
import { targetOf } from "./target-models.ts";
import { sampledIdsOf } from "./training-window.ts";

export const FOLDERS = { public: "speed-predictions", shadow: "speed-shadow-predictions" } as const;
export const RECORD_KEY = ["sensor_id", "timestamp", "horizon_minutes", "model_version"];

export const partitionOf = (day: number): string =>
  formatDate(day).replace(/(\d+)-(\d+)-(\d+)/, "year=$1/month=$2/day=$3/");

/** One file for each UTC day of the readings. Its name comes from its records' keys, so a retry replaces it. */
export async function keepRecords(lake: Lake, duck: Duck, folder: string, records: SpeedRecord[]): Promise<void> {
  for (const [midnight, own] of Map.groupBy(records, ({ timestamp }) => floorTo(timestamp, DAY))) {
    const keys = own.map((record) => `${record.timestamp} ${record.sensor_id}`);
    const name = createHash("sha256")
      .update(JSON.stringify([own[0]!.model_version, keys]))
      .digest("hex");
    const [year, month, day] = formatDate(midnight).split("-");
    await putRows(
      lake,
      duck,
      `${folder}/year=${year}/month=${month}/day=${day}/${name.slice(0, 24)}.parquet`,
      SPEED_RECORD,
      own,
    );
  }
}

export async function servedSpeeds(history: History, lake: Lake, span: Span): Promise<Served[]> {
  const listed = await Promise.all(Object.values(FOLDERS).map((folder) => lake.list(`${history.dataset}/${folder}/`)));
  const keys = listed.flat().flatMap(({ key }) => {
    const midnight = parseLocal(/year=(\d+)\/month=(\d+)\/day=(\d+)\/.*\.parquet$/.exec(key)?.slice(1).join("-") ?? "");
    return midnight < span.to && midnight + DAY + HOUR > span.from ? [key] : [];
  });
  const sampled = await sampledIdsOf(history);
  const rows = await history.duck.all<Omit<Served, "target">>(
    `SELECT DISTINCT ON (${RECORD_KEY.join(", ")}) model_version AS version, sensor_id AS place,
       target_timestamp AS time, horizon_minutes AS horizon, predicted_speed AS prediction,
       confidence_interval_lower AS lower, confidence_interval_upper AS upper
     FROM ${await lakeRelation(lake, history.duck, keys, SPEED_RECORD)}
     WHERE target_timestamp >= $1::DOUBLE AND target_timestamp < $2::DOUBLE AND sensor_id IN (${["NULL", ...sampled.map(sqlText)].join(", ")})
     ORDER BY ${RECORD_KEY.join(", ")}, prediction_timestamp`,
    [String(span.from), String(span.to)],
  );
  return rows.map((row) => ({ ...row, target: targetOf(row.horizon) }));
}
