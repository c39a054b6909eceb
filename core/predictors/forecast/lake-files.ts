import type { History } from "../../panel/history.ts";
import type { Lake } from "../../stores/lake.ts";
import { putRows } from "../../stores/parquet.ts";
import type { Summary } from "./pages.ts";
import { columnsOf, type ForecastRow } from "./records.ts";

const PART = "part-00000.parquet";

/** Each folder holds one object of rows, which is replaced in one step: no reader can see two forecasts mixed. */
export async function writeLakeFiles(
  lake: Lake,
  history: History,
  summary: Summary,
  rows: ForecastRow[],
): Promise<void> {
  const { dataset, duck } = history;
  const kept = `${dataset}/predictions/history/${summary.model_version}/${summary.data_through}/`;
  await putRows(lake, duck, kept + PART, columnsOf(history), rows);
  await lake.put(`${kept}_SUCCESS`, "");
  for (const name of [summary.model_version, "latest"]) {
    await lake.copy(kept + PART, `${dataset}/predictions/${name}/${PART}`);
    await lake.put(`${dataset}/predictions/${name}/_SUCCESS`, "");
  }
}
