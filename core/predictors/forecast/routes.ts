import * as z from "zod";
import { chooseDataset } from "../../registry/datasets.ts";
import type { Services } from "../../registry/services.ts";
import { route } from "../../serving/route.ts";
import { answerForArea, answerForZone, areaAnswerSchema, type Source, zoneAnswerSchema } from "./answers.ts";
import { HORIZON_DAYS } from "./days.ts";
import { RECENT_DAYS } from "./records.ts";

const dataset = z.string().optional().describe("The data set; by default the configured one, else the largest.");

function daysUpTo(most: number, usual: number): z.ZodDefault<z.ZodCoercedNumber> {
  const error = `must be a whole number from 1 to ${most}`;
  return z.coerce.number({ error }).int({ error }).min(1, { error }).max(most, { error }).default(usual);
}

async function sourceOf(services: Services, asked: string | undefined): Promise<Source> {
  const { dataset, places } = await chooseDataset(services, "forecast", { asked });
  return { table: services.stores.predictions, dataset, places };
}

export const routes = [
  route({
    method: "GET",
    path: "/predictions/{borough}",
    summary: "Trips and revenue for each zone of a borough, for the days after the newest complete one",
    parameters: z.object({
      borough: z.string().describe("In any letter case, with spaces, - or _. Also bronx_si, and all."),
      days: daysUpTo(HORIZON_DAYS, HORIZON_DAYS),
      zone: z.string().optional().describe("Only this zone; the totals are then its own."),
      dataset,
    }),
    reply: areaAnswerSchema,
    serve: async ({ parameters }, services) => answerForArea(await sourceOf(services, parameters.dataset), parameters),
  }),
  route({
    method: "GET",
    path: "/predictions/zones/{zone_id}",
    summary: "One zone's recent actual trips and revenue, beside its forecast",
    parameters: z.object({ zone_id: z.string(), history_days: daysUpTo(RECENT_DAYS, 28), dataset }),
    reply: zoneAnswerSchema,
    serve: async ({ parameters }, services) => answerForZone(await sourceOf(services, parameters.dataset), parameters),
  }),
];
