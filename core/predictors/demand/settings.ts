import * as z from "zod";

export const demandSettings = z
  .strictObject({
    /** The models learn from this many of the newest weeks that have data. */
    historyWeeks: z.int().min(4).max(104).default(26),
  })
  .prefault({});

declare module "../../settings/settings.ts" {
  interface Settings {
    demand: z.output<typeof demandSettings>;
  }
}
