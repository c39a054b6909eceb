import * as z from "zod";
import { InputError } from "../errors.ts";
import { covariateSettings } from "../intake/covariates/settings.ts";
import { intakeSettings } from "../intake/settings.ts";
import { learningSettings } from "../learning/settings.ts";
import { monitoringSettings } from "../monitoring/settings.ts";
import { panelSettings } from "../panel/settings.ts";
import { pipelineSettings } from "../pipeline/settings.ts";
import { addedSettings } from "../predictors/added.ts";
import { demandSettings } from "../predictors/demand/settings.ts";
import { fareSettings } from "../predictors/fare/settings.ts";
import { forecastSettings } from "../predictors/forecast/settings.ts";
import { profileSettings } from "../predictors/profile/settings.ts";
import { speedSettings } from "../predictors/speed/settings.ts";
import { seriesSettings } from "../series/settings.ts";
import { generalSettings, type Settings } from "../settings/settings.ts";
import { weatherSettings } from "../weather/settings.ts";

const settingsSchema = z.strictObject({
  ...generalSettings,
  ...intakeSettings,
  ...panelSettings,
  ...learningSettings,
  ...monitoringSettings,
  ...pipelineSettings,
  ...addedSettings,
  ...seriesSettings,
  covariates: covariateSettings,
  weather: weatherSettings,
  forecast: forecastSettings,
  speed: speedSettings,
  fare: fareSettings,
  demand: demandSettings,
  profile: profileSettings,
});

export type SettingsInput = z.input<typeof settingsSchema>;

export function parseSettings(given: unknown = {}, source = "streetcast.config.json"): Settings {
  const parsed = settingsSchema.safeParse(given);
  if (!parsed.success) throw new InputError(`${source}:\n${z.prettifyError(parsed.error)}`);
  return parsed.data;
}
