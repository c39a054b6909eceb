import * as z from "zod";

export const forecastSettings = z
  .strictObject({
    /** With fewer complete days than this, the simple baseline serves. */
    leastDays: z.int().min(21).default(35),
    /** Whole calendar years of history that are read, beside the newest day's own. */
    historyYears: z.int().min(1).max(10).default(2),
    /** Moves the fractions of a trip expected in near-empty zones to the rest of their borough. */
    concentrate: z.boolean().default(true),
  })
  .prefault({});

declare module "../../settings/settings.ts" {
  interface Settings {
    forecast: z.output<typeof forecastSettings>;
  }
}
