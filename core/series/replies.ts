// What the routes of all series predictors share.
import * as z from "zod";
import { NotFoundError } from "../errors.ts";
import { chooseDataset } from "../registry/datasets.ts";
import type { Services } from "../registry/services.ts";
import { readPublished } from "../serving/published.ts";
import type { Snapshot } from "../stores/snapshots.ts";
import { formatTime } from "../time/clock.ts";
import { covariateNotice } from "./covariates/answers.ts";
import { listSeries, type PagedSummary } from "./pages.ts";
import { type NamedSeries, roundTo, type SeriesRecord, zoneIdOf } from "./rows.ts";

export const quantilesParameter = z
  .string()
  .optional()
  .describe("Levels from 0.01 to 0.99, such as 0.1,0.9. Each adds a field that ends in q0.1 and so on");

export const openingSchema = z.object({
  dataset: z.string(),
  model_version: z.string(),
  notice: z.string().nullable().describe("Why the simple baseline serves, if it does."),
  covariate_notice: covariateNotice,
  data_through: z.string().describe("The local start of the newest complete step."),
  step_minutes: z.int(),
});

export const zoneSchema = z.object({
  zone_id: z.union([z.int(), z.string()]).describe("A number for TLC zones, else text."),
  zone: z.string().nullable().describe("The zone's name, where a zone table or shapes gave one."),
  borough: z.string().nullable(),
});

/** The issue that `prod` names. */
export interface Published extends Snapshot<PagedSummary> {
  opening: z.output<typeof openingSchema>;
}

/** All that `answer` reads is from one issue. */
export async function fromPublished<Reply extends object>(
  services: Services,
  predictor: string,
  asked: string | undefined,
  answer: (published: Published) => Promise<Reply>,
): Promise<Reply> {
  const { dataset } = await chooseDataset(services, predictor, { asked });
  const reply = await readPublished(services.stores, { predictor, dataset }, (snapshot: Snapshot<PagedSummary>) => {
    const { model_version, notice, covariate_notice, origin, step_minutes } = snapshot.summary;
    const data_through = formatTime(origin);
    return answer({
      ...snapshot,
      opening: { dataset, model_version, notice, covariate_notice, data_through, step_minutes },
    });
  });
  if (reply) return reply;
  throw new NotFoundError(`${predictor} has published nothing for "${dataset}" yet. Let training end.`);
}

/** Largest first, by the sum of their means over the steps from `first` up to `end`. */
export async function rankSeries(
  published: Published,
  target: string,
  first = 0,
  end = Infinity,
): Promise<(NamedSeries & { total: number })[]> {
  const totals = (await listSeries(published, target)).flatMap(({ means, ...named }) => {
    const own = means.slice(first, end).filter((mean) => mean !== null);
    return own.length > 0 ? { ...named, total: roundTo(own.reduce((sum, mean) => sum + mean)) } : [];
  });
  return totals.sort((a, b) => b.total - a.total);
}

export const zoneFields = (
  { series, name, borough }: NamedSeries,
  { summary }: Published,
): z.output<typeof zoneSchema> => ({
  zone_id: zoneIdOf(series, summary),
  zone: name,
  borough,
});

/** Oldest first. */
export const actualsOf = (
  { actuals }: SeriesRecord,
  target: string,
  { summary }: Published,
): { time: string; value: number | null }[] =>
  summary.past_times.map((time, at) => ({ time: formatTime(time), value: actuals[target]?.[at] ?? null }));
