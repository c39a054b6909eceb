import * as z from "zod";
import { MOST_DAYS } from "./bands.ts";

export const forecastSettings = z
  .strictObject({
    /** How many days after the newest complete one are forecast. */
    horizonDays: z.int().min(1).max(MOST_DAYS).default(7),
    /** With fewer complete days than this, the simple baseline serves. */
    leastDays: z.int().min(21).default(35),
    /** Whole calendar years of history that are read, beside the newest day's own. */
    historyYears: z.int().min(1).max(10).default(2),
  })
  .prefault({});

declare module "../../settings/settings.ts" {
  interface Settings {
    forecast: z.output<typeof forecastSettings>;
  }
}
