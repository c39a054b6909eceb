import * as z from "zod";
import manifest from "../../../package.json" with { type: "json" };
import { enabledPredictors } from "../../predictors/index.ts";
import { seriesRoutes } from "../../series/routes.ts";
import { type Route, route } from "../../serving/route.ts";
import type { Settings } from "../../settings/settings.ts";
import { openApiOf } from "../openapi.ts";
import { modelView, viewModels } from "../views/models.ts";
import { dataRoutes } from "./data.ts";

const count = (most: number, byDefault: number): z.ZodDefault<z.ZodCoercedNumber> =>
  z.coerce.number().int().min(1).max(most).default(byDefault);

const models = route({
  method: "GET",
  path: "/models",
  summary: "The registry: versions, aliases, verdicts, and live scores by day",
  parameters: z.object({
    predictor: z.string().optional(),
    dataset: z.string().optional(),
    versions: count(100, 10).describe("How many of the newest versions to list."),
    days: count(2000, 300).describe("How many of the newest live scores to list; a day has one for each target."),
  }),
  reply: z.object({
    interval_level: z.number().describe("The share of actual values that an interval should hold."),
    drift_limit: z.number().describe("A day's drift above this counts toward a signal."),
    models: z.array(modelView),
  }),
  csv: { tables: ["models"] },
  serve: async ({ parameters }, { stores, settings }) => ({
    interval_level: settings.intervalLevel,
    drift_limit: settings.monitoring.driftIndex,
    models: await viewModels(stores.catalog, parameters),
  }),
});

const health = route({
  method: "GET",
  path: "/health",
  summary: "Liveness",
  open: true,
  parameters: z.object({}),
  reply: z.object({ status: z.literal("ok"), version: z.string() }),
  serve: async () => ({ status: "ok" as const, version: manifest.version }),
});

const description = route({
  method: "GET",
  path: "/openapi.json",
  summary: "This document",
  open: true,
  parameters: z.object({}),
  reply: z.record(z.string(), z.unknown()),
  serve: async (_request, { settings }) => openApiOf(allRoutes(settings)),
});

export const sharedRoutes = [models, ...seriesRoutes(enabledPredictors), ...dataRoutes, health];

export function allRoutes(settings: Settings): Route[] {
  return [...enabledPredictors(settings).flatMap(({ routes }) => routes), ...sharedRoutes, description];
}
