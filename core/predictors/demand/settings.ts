import * as z from "zod";

export const MOST_HOURS = 168;

export const demandSettings = z
  .strictObject({
    /** The models learn from this many of the newest weeks that have data. */
    historyWeeks: z.int().min(4).max(104).default(26),
    /** Counts that are coarser than this keep their own step. */
    stepMinutes: z.literal([60, 30, 15]).default(60),
    horizonHours: z.int().min(1).max(MOST_HOURS).default(24),
  })
  .prefault({});

declare module "../../settings/settings.ts" {
  interface Settings {
    demand: z.output<typeof demandSettings>;
  }
}
