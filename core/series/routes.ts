import * as z from "zod";
import { NotFoundError } from "../errors.ts";
import { canonicalPlace } from "../intake/values/places.ts";
import { parseLevels } from "../learning/quantiles.ts";
import { servedDatasets } from "../registry/datasets.ts";
import type { Services } from "../registry/services.ts";
import type { Predictor } from "../serving/predictor.ts";
import { keptUntilPublished } from "../serving/published.ts";
import { route } from "../serving/route.ts";
import type { Settings } from "../settings/settings.ts";
import { formatTime } from "../time/clock.ts";
import { effectFields, effectShape } from "./covariates/answers.ts";
import { readSeries } from "./pages.ts";
import { actualsOf, fromPublished, openingSchema, type Published, quantilesParameter, rankSeries } from "./replies.ts";
import { distributionFields } from "./rows.ts";

const asked = z.object({
  predictor: z.string(),
  dataset: z.string().optional(),
  target: z.string().optional().describe("The predictor's first, if absent."),
});
const named = { series_id: z.string(), name: z.string().nullable(), borough: z.string().nullable() };
const time = z.string().describe("The step's local start.");
const opening = openingSchema.extend({ predictor: z.string(), target: z.string() });

/** The routes of every series predictor that has none of its own. Their type is left to be inferred, for the client. */
export function seriesRoutes(enabled: (settings: Settings) => Predictor[]) {
  const listed = (settings: Settings): { name: string; title: string; targets: string[] }[] =>
    enabled(settings).flatMap(({ name, listing }) => (listing ? { name, ...listing } : []));

  async function answer<Reply extends object>(
    services: Services,
    { predictor, dataset, target: given }: z.output<typeof asked>,
    replyOf: (published: Published, target: string) => Promise<Reply>,
  ): Promise<z.output<typeof opening> & Reply> {
    const targets = listed(services.settings).find(({ name }) => name === predictor)?.targets;
    if (!targets) throw new NotFoundError(`No series predictor is named "${predictor}". GET /series lists them.`);
    const target = given ?? targets[0]!;
    if (!targets.includes(target))
      throw new NotFoundError(`${predictor} has no target "${target}". Choose from ${targets.join(", ")}.`);
    return fromPublished(services, predictor, dataset, async (published) => ({
      ...published.opening,
      predictor,
      target,
      ...(await replyOf(published, target)),
    }));
  }

  return [
    route({
      method: "GET",
      path: "/series",
      summary: "The series predictors that were added by declaration",
      parameters: z.object({}),
      reply: z.object({
        predictors: z.array(
          z.object({
            name: z.string(),
            title: z.string(),
            targets: z.array(z.string()),
            datasets: z.array(z.string()),
          }),
        ),
      }),
      csv: { tables: ["predictors"] },
      async serve(_request, services) {
        const predictors = listed(services.settings).map(async (each) => ({
          ...each,
          datasets: (await servedDatasets(services, each.name)).map(({ dataset }) => dataset),
        }));
        return { predictors: await Promise.all(predictors) };
      },
    }),
    route({
      method: "GET",
      path: "/series/{predictor}",
      summary: "A predictor's series, largest predicted total first",
      parameters: asked.extend({ limit: z.coerce.number().int().min(1).max(5000).default(500) }),
      reply: opening.extend({ series: z.array(z.object({ ...named, total: z.number() })) }),
      csv: { tables: ["series"], pageSize: "limit", narrow: "limit" },
      serve: ({ parameters }, services) =>
        answer(services, parameters, async (published, target) => {
          const ranked = (await rankSeries(published, target)).slice(0, parameters.limit);
          return { series: ranked.map(({ series, ...rest }) => ({ series_id: series, ...rest })) };
        }),
    }),
    route({
      method: "GET",
      path: "/series/{predictor}/{series_id}",
      summary: "One series' recent actual values, beside its predictions",
      parameters: asked.extend({ series_id: z.string(), quantiles: quantilesParameter }),
      reply: opening.extend({
        ...named,
        actuals: z.array(z.object({ time, value: z.number().nullable().describe("Null in a gap in the data.") })),
        predictions: z.array(
          z.looseObject({
            time,
            horizon: z.number(),
            prediction: z.number(),
            median: z.number(),
            lower: z.number(),
            upper: z.number(),
            ...effectShape,
          }),
        ),
      }),
      csv: { tables: ["predictions", "actuals"] },
      serve: ({ parameters }, services) =>
        answer(services, parameters, async (published, target) => {
          const { predictor, series_id: id, quantiles } = parameters;
          const levels = parseLevels(quantiles);
          const [found] = await readSeries(published, [canonicalPlace(id, published.summary.places ?? "own") ?? ""]);
          const rows = found?.rows.filter((row) => row.target === target) ?? [];
          if (!found || rows.length === 0)
            throw new NotFoundError(
              `"${published.opening.dataset}" has no series "${id}". GET /series/${predictor} lists them.`,
            );
          return {
            ...{ series_id: found.series, name: found.name, borough: found.borough },
            actuals: actualsOf(found, target, published),
            predictions: rows.map((row) => ({
              ...{ time: formatTime(row.time), horizon: row.horizon, prediction: row.mean },
              ...distributionFields(row, levels),
              ...effectFields(row),
            })),
          };
        }),
    }),
  ].map(keptUntilPublished);
}
