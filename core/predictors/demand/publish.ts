import type { Model } from "../../learning/model.ts";
import type { Served } from "../../monitoring/monitored.ts";
import type { History } from "../../panel/history.ts";
import type { Services } from "../../registry/services.ts";
import { sqlTime } from "../../stores/duck.ts";
import type { Lake } from "../../stores/lake.ts";
import { dayPartition } from "../../stores/lake-paths.ts";
import { lakeRelation, putRows } from "../../stores/parquet.ts";
import { publishSnapshot } from "../../stores/snapshots.ts";
import { DAY, formatDate, formatTime, parseLocal, type Span } from "../../time/clock.ts";
import { snapshotName } from "./pages.ts";
import { demandColumns } from "./records.ts";
import { loadNewest, refresh } from "./refresh.ts";
import { BANDS, TARGET } from "./target-models.ts";

export const DEMAND_FILES = {
  partitionOf: dayPartition,
  folder: "demand-predictions",
  key: ["model_version", "data_through", "zone_id", "hour"],
};

export async function publishDemand(history: History, model: Model, { stores, log }: Services): Promise<void> {
  const { dataset, places, duck } = history;
  const pickups = await loadNewest(history);
  if (!pickups) return log.info("No hour is complete yet, so there is no demand to publish", { dataset });
  const { rows, summary, pages } = await refresh(pickups, model, places);
  const { data_through } = summary;
  const name = `day=${formatDate(data_through)}/${formatTime(data_through).slice(11, 13)}-${model.version}.parquet`;
  // The lake first: monitoring must know of everything that a user may have been told.
  await putRows(
    stores.lake,
    duck,
    `${dataset}/${DEMAND_FILES.folder}/${name}`,
    { ...demandColumns(places), data_through: "TIMESTAMP" },
    rows.map((row) => ({ ...row, data_through })),
  );
  await publishSnapshot(stores.predictions, snapshotName(dataset), summary, pages);
}

/** At the horizons that are scored. */
export async function servedDemand(history: History, lake: Lake, span: Span): Promise<Served[]> {
  const keys = (await lake.list(`${history.dataset}/${DEMAND_FILES.folder}/`))
    .map(({ key }) => key)
    .filter((key) => {
      const day = parseLocal(/\/day=([\d-]+)\//.exec(key)?.[1] ?? "");
      return day < span.to && day + 3 * DAY > span.from;
    });
  const rows = await lakeRelation(lake, history.duck, keys, demandColumns(history.places));
  return history.duck.all<Served>(`
    SELECT DISTINCT ON (version, place, time, horizon) model_version AS version, '${TARGET}' AS target,
      zone_id::VARCHAR AS place, hour AS time, horizon_hours AS horizon, predicted_trips AS prediction, lower, upper
    FROM ${rows}
    WHERE horizon IN (${BANDS.map(({ scored }) => scored).join(", ")})
      AND hour >= ${sqlTime(span.from)} AND hour < ${sqlTime(span.to)}
    ORDER BY ALL`);
}
