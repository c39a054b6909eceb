import * as z from "zod";
import { NotFoundError } from "../errors.ts";
import { canonicalPlace } from "../intake/values/places.ts";
import { assumedGrid, parseLevels, quantileFields, quantileOf, type Support } from "../learning/quantiles.ts";
import { type ChosenDataset, chooseDataset, servedDatasets } from "../registry/datasets.ts";
import type { Services } from "../registry/services.ts";
import type { Predictor } from "../serving/predictor.ts";
import { readPublished } from "../serving/published.ts";
import { route } from "../serving/route.ts";
import type { Settings } from "../settings/settings.ts";
import { formatTime } from "../time/clock.ts";
import { covariateNotice, effectShape } from "./covariates/answers.ts";
import { pageOf, type RankingPage, rankingPages, type SeriesPage, type SeriesSummary } from "./pages.ts";
import { quantilesParameter } from "./quantile-parameter.ts";

const asked = z.object({
  predictor: z.string(),
  dataset: z.string().optional(),
  target: z.string().optional().describe("The predictor's first, if absent."),
});
const named = { series_id: z.string(), name: z.string().nullable(), borough: z.string().nullable() };
const time = z.string().describe("The step's local start.");
const opening = z.object({
  dataset: z.string(),
  predictor: z.string(),
  target: z.string(),
  model_version: z.string(),
  notice: z.string().nullable().describe("Why the simple baseline serves, if it does."),
  covariate_notice: covariateNotice,
  data_through: z.string().describe("The local start of the newest complete step."),
  step_minutes: z.int(),
});

/** The routes of every series predictor that has none of its own. Their type is left to be inferred, for the client. */
export function seriesRoutes(enabled: (settings: Settings) => Predictor[]) {
  const listed = (settings: Settings): { name: string; title: string; targets: string[] }[] =>
    enabled(settings).flatMap(({ name, listing }) => (listing ? { name, ...listing } : []));

  async function read<Page extends object>(
    services: Services,
    { predictor, dataset: wanted, target: given }: z.output<typeof asked>,
    prefixOf: (target: string, chosen: ChosenDataset) => string,
  ): Promise<{ about: z.output<typeof opening>; pastTimes: number[]; support: Support; pages: Page[] }> {
    const targets = listed(services.settings).find(({ name }) => name === predictor)?.targets;
    if (!targets) throw new NotFoundError(`No series predictor is named "${predictor}". GET /series lists them.`);
    const target = given ?? targets[0]!;
    if (!targets.includes(target))
      throw new NotFoundError(`${predictor} has no target "${target}". Choose from ${targets.join(", ")}.`);
    const chosen = await chooseDataset(services, predictor, { asked: wanted });
    const { dataset } = chosen;
    const found = await readPublished<SeriesSummary, Page>(
      services.stores,
      { predictor, dataset },
      prefixOf(target, chosen),
    );
    if (!found) throw new NotFoundError(`${predictor} has published nothing for "${dataset}" yet. Let training end.`);
    const { past_times: pastTimes, data_through, supports, ...summary } = found.summary;
    const about = { dataset, predictor, target, ...summary, data_through: formatTime(data_through) };
    return { about, pastTimes, support: supports?.[target] ?? "amounts", pages: found.pages };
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
      async serve({ parameters }, services) {
        const { about, pages } = await read<RankingPage>(services, parameters, rankingPages);
        return { ...about, series: pages.flatMap(({ series }) => series).slice(0, parameters.limit) };
      },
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
      async serve({ parameters }, services) {
        const levels = parseLevels(parameters.quantiles);
        const { about, pastTimes, support, pages } = await read<SeriesPage>(
          services,
          parameters,
          (target, { places }) => pageOf(target, canonicalPlace(parameters.series_id, places ?? "own") ?? ""),
        );
        const [page] = pages;
        if (!page) {
          const { dataset, predictor } = about;
          throw new NotFoundError(
            `"${dataset}" has no series "${parameters.series_id}". GET /series/${predictor} lists them.`,
          );
        }
        return {
          ...about,
          ...page,
          actuals: pastTimes.map((local, at) => ({ time: formatTime(local), value: page.actuals[at] ?? null })),
          predictions: page.predictions.map(({ grid: stored, ...row }) => {
            const grid =
              stored ?? assumedGrid(row.prediction, row.lower, row.upper, services.settings.intervalLevel, support);
            const quantiles = quantileFields(grid, levels, support);
            return { ...row, time: formatTime(row.time), median: quantileOf(grid, 0.5, support), ...quantiles };
          }),
        };
      },
    }),
  ];
}
