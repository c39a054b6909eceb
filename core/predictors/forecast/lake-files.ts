import type { Served } from "../../monitoring/monitored.ts";
import type { History } from "../../panel/history.ts";
import type { Lake } from "../../stores/lake.ts";
import { lakeRelation, putRows } from "../../stores/parquet.ts";
import { DAY, parseLocal, type Span, WEEK } from "../../time/clock.ts";
import { TARGETS } from "./days.ts";
import type { Summary } from "./pages.ts";
import { columnsOf, type ForecastRow } from "./records.ts";

const PART = "part-00000.parquet";

const historyFolder = (dataset: string): string => `${dataset}/predictions/history/`;

/** Each folder holds one object of rows, which is replaced in one step: no reader can see two forecasts mixed. */
export async function writeLakeFiles(
  lake: Lake,
  history: History,
  summary: Summary,
  rows: ForecastRow[],
): Promise<void> {
  const { dataset, duck } = history;
  const kept = `${historyFolder(dataset)}${summary.model_version}/${summary.data_through}/`;
  await putRows(lake, duck, kept + PART, columnsOf(history), rows);
  await lake.put(`${kept}_SUCCESS`, "");
  for (const name of [summary.model_version, "latest"]) {
    await lake.copy(kept + PART, `${dataset}/predictions/${name}/${PART}`);
    await lake.put(`${dataset}/predictions/${name}/_SUCCESS`, "");
  }
}

/** Every published forecast's rows for the days in the span. */
export async function servedIn(history: History, lake: Lake, span: Span): Promise<Served[]> {
  const published = (await lake.list(historyFolder(history.dataset)))
    .filter(({ key }) => key.endsWith(PART))
    .map(({ key }) => ({ key, origin: parseLocal(key.split("/").at(-2)!) + DAY }))
    .filter(({ origin }) => origin < span.to && origin + WEEK > span.from);
  const served: Served[][] = [];
  for (const { key, origin } of published) {
    const relation = await lakeRelation(lake, history.duck, [key], columnsOf(history));
    const rows = await history.duck.all<ForecastRow>(`FROM ${relation} ORDER BY forecast_date, zone_id`);
    for (const target of TARGETS) {
      const wanted = rows.filter(
        (row) => row.forecast_date >= span.from && row.forecast_date < span.to && row[`predicted_${target}`] !== null,
      );
      served.push(
        wanted.map((row) => ({
          version: row.model_version,
          target,
          place: String(row.zone_id),
          time: row.forecast_date,
          horizon: (row.forecast_date - origin) / DAY + 1,
          prediction: row[`predicted_${target}`]!,
          lower: row[`${target}_lower`]!,
          upper: row[`${target}_upper`]!,
        })),
      );
    }
  }
  return served.flat();
}
