import { listDatasets } from "../panel/datasets.ts";
import { predictorsFor } from "../predictors/index.ts";
import type { Settings } from "../settings/settings.ts";
import type { StoreContext } from "../stores/context.ts";
import { findSettings, noteFollowed, storeSettings } from "../stores/stored-settings.ts";
import type { Stores } from "../stores/stores.ts";
import { announceOutdatedFiles } from "./file-follow-up.ts";
import { fittingMark } from "./fitting-settings.ts";
import { readProgress } from "./progress.ts";
import { reviewRecords } from "./review-record.ts";
import { requestTraining } from "./runs.ts";

/**
 * Asks for the files and the predictors whose marks no longer match the stored settings. It can be done again, and
 * does nothing once it has been done to the end.
 */
export async function followSettings(stores: Stores): Promise<void> {
  const stored = await findSettings(stores.catalog);
  if (!stored || stored.followed) return;
  const settings: Settings = JSON.parse(stored.text);
  await reviewRecords({ stores, settings });
  // Files first: a run waits for those that are queued, so one training serves both changes.
  await announceOutdatedFiles({ stores, settings });
  for (const { dataset, kinds } of await listDatasets(stores.catalog)) {
    const outdated: string[] = [];
    for (const predictor of predictorsFor(settings, kinds)) {
      const { planned_with } = await readProgress(stores.catalog, dataset, predictor.name);
      if (planned_with !== fittingMark(predictor, dataset, settings)) outdated.push(predictor.name);
    }
    if (outdated.length > 0) await requestTraining(stores, dataset, outdated);
    await stores.jobs.send({ job: "refresh", dataset });
  }
  await noteFollowed(stores.catalog, stored.text);
}

/** Stores the context's settings, and has whatever depends on those that changed done again. */
export async function applySettings({ stores, settings }: StoreContext): Promise<void> {
  await storeSettings(stores.catalog, settings);
  await followSettings(stores);
}
