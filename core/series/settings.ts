import * as z from "zod";

export const MOST_DECLARED_HOURS = 28 * 24;

export const seriesSettings = {
  /** By the name of a predictor that `modules` adds: its horizon, in place of the declared one. */
  horizonHours: z.record(z.string(), z.int().min(1).max(MOST_DECLARED_HOURS)).default({}),
};

declare module "../settings/settings.ts" {
  interface Settings extends SettingsOf<typeof seriesSettings> {}
}
