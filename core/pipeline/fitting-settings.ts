import { statedHolidays } from "../intake/holidays.ts";
import { shortHash } from "../panel/store-file.ts";
import { learnsWith } from "../predictors/own-settings.ts";
import type { Predictor } from "../serving/predictor.ts";
import type { Settings } from "../settings/settings.ts";

type Fitted = Pick<Predictor, "name" | "axis" | "covariatesOf">;

/** The settings that decide a predictor's examples and candidates. Those of intake reach it through the files. */
export function designSettings({ name, axis, covariatesOf }: Fitted, dataset: string, settings: Settings): unknown[] {
  const own = learnsWith(name, settings);
  // Rows with no dates have no holidays, no watermark and no data checks.
  if (axis === "order") return [own];
  const { allowedLateness, dataChecks, covariates } = settings;
  const lateness = axis === "instant" ? allowedLateness.readingMinutes : allowedLateness.tripMinutes;
  return [own, statedHolidays(settings, dataset), lateness, dataChecks, covariatesOf && covariates];
}

/** Changes when a predictor must be fitted again, though its data is the same. */
export const fittingMark = (predictor: Fitted, dataset: string, settings: Settings): string =>
  shortHash(JSON.stringify([designSettings(predictor, dataset, settings), settings.intervalLevel]));
