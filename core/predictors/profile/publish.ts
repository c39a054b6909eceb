import type { Model } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import type { Services } from "../../registry/services.ts";
import { getJson } from "../../stores/lake.ts";
import { publishSnapshot, snapshotName } from "../../stores/snapshots.ts";
import type { Stores } from "../../stores/stores.ts";
import { newestItem } from "./batches.ts";
import { comingExamples } from "./examples.ts";
import {
  type BatchFit,
  batchName,
  type ProfileSummary,
  profileKeys,
  storable,
  type WeekPage,
  type ZonesPage,
} from "./records.ts";
import { TARGET_MODEL } from "./target-models.ts";
import { profileFiles, WEEK_HOURS } from "./weeks.ts";

const MOST_LISTED = 5000;

/** The training task can write only to the lake. */
async function showFits({ lake, predictions }: Stores, dataset: string): Promise<void> {
  const pk = profileKeys.fitItems(dataset);
  for (let batch = (await newestItem(predictions, pk)) + 1; ; batch++) {
    const fit = await getJson<BatchFit>(lake, profileKeys.fit(dataset, batch));
    if (!fit) return;
    await predictions.put({ pk, sk: batchName(batch), ...fit });
  }
}

export async function publishProfile(history: History, model: Model, { stores }: Services): Promise<void> {
  await showFits(stores, history.dataset);
  const examples = await comingExamples(history);
  const { point, lower, upper } = await model.predict(TARGET_MODEL, examples);
  const pages: Record<string, WeekPage | ZonesPage> = {};
  const zones: ZonesPage["zones"] = [];
  for (let row = 0; row < examples.count; row += WEEK_HOURS) {
    const week = (values: Float64Array): number[] =>
      Array.from(values.subarray(row, row + WEEK_HOURS), (trips) => storable(trips));
    const page = { predicted_trips: week(point), lower: week(lower), upper: week(upper) };
    pages[profileKeys.weekPage(examples.place[row]!)] = page;
    zones.push({
      zone_id: Number(examples.place[row]),
      predicted_trips: storable(page.predicted_trips.reduce((sum, trips) => sum + trips)),
    });
  }
  pages[profileKeys.zonesPage] = {
    zones: zones.sort((a, b) => b.predicted_trips - a.predicted_trips).slice(0, MOST_LISTED),
  };

  const files = profileFiles(history);
  const summary: ProfileSummary = {
    model_version: model.version,
    notice: model.notice,
    files: files.length,
    newest_file_at: files.length > 0 ? new Date(files.at(-1)!.dropped_at).toISOString() : null,
  };
  await publishSnapshot(stores.predictions, snapshotName("profile", history.dataset), model.version, summary, pages);
}
