import * as z from "zod";

export const fareSettings = z
  .strictObject({
    /** Training looks at this many of the newest days that have trips. */
    historyDays: z.int().min(1).default(365),
    /** The most trips that the route statistics are taken from; above this they are sampled. */
    maxRouteTrips: z.int().min(1000).default(1_500_000),
    /** The most trips that a model is fitted on; above this they are sampled, recent ones more often. */
    maxTrips: z.int().min(1000).default(300_000),
    /** The most trips that one backtest, or one round of monitoring, scores; above this they are sampled. */
    maxScoredTrips: z.int().min(1000).default(1_000_000),
    /** A higher fare is taken for a mistake: it is neither learnt from nor predicted. */
    maxFare: z.number().positive().default(500),
    /** Places whose fares get intervals of their own. By default New York's three, as TLC zones or ZIP codes. */
    airports: z.array(z.coerce.string()).optional(),
    /** The days of windows that the online feature store keeps. */
    onlineDays: z.int().min(1).max(60).default(3),
    /** `fare_category` is Economy under the first, Standard under the second, else Premium. */
    categories: z
      .tuple([z.number(), z.number()])
      .refine(([economy, standard]) => economy <= standard, "Give the lower limit first.")
      .default([10, 20]),
  })
  .prefault({});

declare module "../../settings/settings.ts" {
  interface Settings {
    fare: z.output<typeof fareSettings>;
  }
}
