import * as z from "zod";
import { listDatasets } from "../../panel/datasets.ts";
import { isSample, servedDatasets } from "../../registry/datasets.ts";
import type { Services } from "../../registry/services.ts";
import { fromPublished, type Published, quantilesParameter as quantiles } from "../../series/replies.ts";
import { keptUntilPublished } from "../../serving/published.ts";
import { route } from "../../serving/route.ts";
import { answerForArea, answerForZone, areaAnswerSchema, zoneAnswerSchema } from "./answers.ts";
import { MOST_DAYS, RECENT_DAYS } from "./bands.ts";

const dataset = z
  .string()
  .optional()
  .describe("The data set; by default the configured one, else the largest of trips, else of counts.");

function daysUpTo(most: number, limit = String(most)): z.ZodCoercedNumber {
  const error = `must be a whole number from 1 to ${limit}`;
  return z.coerce.number({ error }).int({ error }).min(1, { error }).max(most, { error });
}

const from = z.iso
  .date({ error: "must be a date, as YYYY-MM-DD" })
  .optional()
  .describe("The first day; by default the one after `data_through`.");
const days = daysUpTo(MOST_DAYS, "7, or to forecast.horizonDays where that is set").optional();

/** Unless one is configured, a data set of trips answers before any of counts, however large: it has revenue too. */
async function withTrips(services: Services): Promise<string | undefined> {
  const served = (await servedDatasets(services, "forecast")).map(({ dataset }) => dataset);
  if (served.length < 2 || served[0] === services.settings.dataset) return undefined;
  const held = (await listDatasets(services.stores.catalog)).filter(({ kinds }) => kinds.includes("trips"));
  return served.find((name) => !isSample(name) && held.some(({ dataset }) => dataset === name));
}

async function fromForecast<Reply extends object>(
  services: Services,
  asked: string | undefined,
  answer: (published: Published) => Promise<Reply>,
): Promise<Reply> {
  return fromPublished(services, "forecast", asked || (await withTrips(services)), answer);
}

export const routes = [
  route({
    method: "GET",
    path: "/predictions/{borough}",
    summary: "Trips and revenue for each zone of a borough, for the days after the newest complete one",
    parameters: z.object({
      borough: z.string().describe("In any letter case, with spaces, - or _. Also bronx_si, and all."),
      from,
      days: days.describe("Up to `horizon_days`; 7 by default."),
      zone: z.string().optional().describe("Only this zone; the totals are then its own."),
      quantiles,
      dataset,
    }),
    reply: areaAnswerSchema,
    csv: { tables: ["predictions", "totals"], narrow: "from and days" },
    serve: ({ parameters, ...request }, services) =>
      fromForecast(services, parameters.dataset, (published) => answerForArea(published, parameters, request)),
  }),
  route({
    method: "GET",
    path: "/predictions/zones/{zone_id}",
    summary: "One zone's recent actual trips and revenue, beside its forecast",
    parameters: z.object({
      zone_id: z.string(),
      from,
      days: days.describe("Up to `horizon_days`, which is the default."),
      history_days: daysUpTo(RECENT_DAYS).default(28),
      quantiles,
      dataset,
    }),
    reply: zoneAnswerSchema,
    csv: { tables: ["predictions", "actuals"] },
    serve: ({ parameters }, services) =>
      fromForecast(services, parameters.dataset, (published) => answerForZone(published, parameters)),
  }),
].map(keptUntilPublished);
