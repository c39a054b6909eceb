import * as z from "zod";
import { InputError, NotFoundError } from "../../errors.ts";
import { canonicalPlace } from "../../intake/values/places.ts";
import { assumedGrid, parseLevels, quantileFields, quantileOf } from "../../learning/quantiles.ts";
import { chooseDataset } from "../../registry/datasets.ts";
import type { Services } from "../../registry/services.ts";
import { covariateNotice, effectFields, effectShape } from "../../series/covariates/answers.ts";
import { quantilesParameter as quantiles } from "../../series/quantile-parameter.ts";
import { keptUntilPublished, readPublished } from "../../serving/published.ts";
import { partsInReply } from "../../serving/reply-size.ts";
import { route } from "../../serving/route.ts";
import type { Snapshot } from "../../stores/snapshots.ts";
import { floorTo, formatTime, HOUR, hourOf, MINUTE, parseLocal } from "../../time/clock.ts";
import {
  type DemandSummary,
  MOST_RANKED,
  type NamedZone,
  type RankingPage,
  rankingPage,
  type Trips,
  ZONE_PAGES,
  type ZonePage,
  zonePage,
} from "./pages.ts";
import { MOST_HOURS } from "./settings.ts";

const dataset = z.string().optional();
const hours = z.coerce
  .number()
  .int()
  .min(1)
  .max(MOST_HOURS)
  .optional()
  .describe("Up to the horizon, which is the default");
const limit = z.coerce.number().int().min(1).max(MOST_RANKED).default(10);

const demandRow = z.looseObject({
  zone_id: z.union([z.int(), z.string()]),
  zone: z.string().nullable(),
  borough: z.string().nullable(),
  hour: z.string().describe("The step's local start"),
  horizon_hours: z.number().describe("A fraction where the step is under an hour"),
  predicted_trips: z.number().describe("The mean"),
  median: z.number(),
  lower: z.number(),
  upper: z.number(),
  ...effectShape,
});

const demandReply = z.object({
  dataset: z.string(),
  model_version: z.string(),
  notice: z.string().nullable(),
  covariate_notice: covariateNotice,
  data_through: z.string().describe("The local start of the newest complete step"),
  step_minutes: z.int(),
  predictions: z.array(demandRow),
});

export type DemandReply = z.output<typeof demandReply>;

async function read<Page extends object>(
  { stores }: Services,
  name: string,
  prefix: string,
): Promise<Snapshot<DemandSummary, Page>> {
  const snapshot = await readPublished<DemandSummary, Page>(stores, { predictor: "demand", dataset: name }, prefix);
  if (snapshot) return snapshot;
  throw new NotFoundError(
    `No demand has been predicted for "${name}" yet. Drop trips or counts, and let training end.`,
  );
}

const stepMinutesOf = ({ step_minutes = 60 }: DemandSummary): number => step_minutes;

/** How many of the predicted steps begin within the hours that were asked for. */
function stepsWithin(summary: DemandSummary, asked: number | undefined): number {
  const most = Math.ceil((summary.hours.length * stepMinutesOf(summary)) / 60);
  if (asked === undefined || asked <= most) return Math.ceil((60 * (asked ?? most)) / stepMinutesOf(summary));
  throw new InputError(
    `hours: must be a whole number from 1 to ${most}. To see further, raise demand.horizonHours and train again.`,
  );
}

type RowOf = (summary: DemandSummary, zone: NamedZone, trips: Trips, at: number) => DemandReply["predictions"][number];

function rowsWith(asked: string | undefined, { settings }: Services): RowOf {
  const levels = parseLevels(asked);
  return (summary, { zone_id, zone, borough }, trips, at) => {
    const { predicted_trips, lower, upper } = trips;
    const grid = trips.grid ?? assumedGrid(predicted_trips, lower, upper, settings.intervalLevel, "counts");
    return {
      ...{ zone_id, zone, borough, hour: formatTime(summary.hours[at]!) },
      horizon_hours: ((at + 1) * stepMinutesOf(summary)) / 60,
      ...{ predicted_trips, median: quantileOf(grid, 0.5, "counts"), lower, upper },
      ...quantileFields(grid, levels, "counts"),
      ...effectFields(trips),
    };
  };
}

function replyOf(name: string, summary: DemandSummary, predictions: DemandReply["predictions"]): DemandReply {
  const { model_version, notice, covariate_notice } = summary;
  const [data_through, step_minutes] = [formatTime(summary.data_through), stepMinutesOf(summary)];
  return { dataset: name, model_version, notice, covariate_notice, data_through, step_minutes, predictions };
}

/** Where the step that holds the time asked for stands among the predicted ones. */
function placeOfHour(summary: DemandSummary, asked: string | undefined): number {
  if (asked === undefined) return 0;
  const [coming, step] = [summary.hours, stepMinutesOf(summary) * MINUTE];
  const at = /^\d\d?$/.test(asked)
    ? coming.findIndex((start) => hourOf(start) * HOUR === floorTo(Number(asked) * HOUR, step))
    : coming.indexOf(floorTo(parseLocal(asked), step));
  if (at >= 0) return at;
  throw new InputError(
    `hour: "${asked}" is not a predicted hour. Give an hour of the day from 0 to 23, or a local time from ${formatTime(coming[0]!)} to ${formatTime(coming.at(-1)!)}.`,
  );
}

const busiest = route({
  method: "GET",
  path: "/demand",
  summary: "The coming hours of the busiest zones, zone after zone",
  parameters: z.object({ hours, limit, quantiles, dataset }),
  reply: demandReply,
  csv: { tables: ["predictions"], narrow: "limit or hours" },
  async serve({ parameters, ...request }, services) {
    const rowOf = rowsWith(parameters.quantiles, services);
    const chosen = await chooseDataset(services, "demand", { asked: parameters.dataset });
    const { summary, pages } = await read<ZonePage>(services, chosen.dataset, ZONE_PAGES);
    const steps = stepsWithin(summary, parameters.hours);
    const zones = pages
      .map((page) => ({ page, total: page.coming.slice(0, steps).reduce((sum, row) => sum + row.predicted_trips, 0) }))
      .sort((a, b) => b.total - a.total)
      .slice(0, parameters.limit)
      .map(({ page }) => page.coming.slice(0, steps).map((trips, at) => rowOf(summary, page, trips, at)));
    const fitting = partsInReply(zones, request);
    if (fitting < zones.length)
      throw new InputError(`limit: one reply holds ${fitting} zones of ${steps} steps. Lower limit, or hours.`);
    return replyOf(chosen.dataset, summary, zones.flat());
  },
});

const top = route({
  method: "GET",
  path: "/demand/top",
  summary: "The busiest zones of one coming step",
  parameters: z.object({
    hour: z.string().optional().describe("A local time, or an hour of the day from 0 to 23; the next step if absent"),
    limit,
    quantiles,
    dataset,
  }),
  reply: demandReply,
  csv: { tables: ["predictions"] },
  async serve({ parameters }, services) {
    const rowOf = rowsWith(parameters.quantiles, services);
    const chosen = await chooseDataset(services, "demand", { asked: parameters.dataset });
    // Which page holds an hour depends on the snapshot, and a new one may come between two reads.
    for (let at = 0; ; ) {
      const { summary, pages } = await read<RankingPage>(services, chosen.dataset, rankingPage(at + 1));
      const wanted = placeOfHour(summary, parameters.hour);
      if (wanted === at) {
        const zones = pages[0]!.ranked.slice(0, parameters.limit);
        return replyOf(
          chosen.dataset,
          summary,
          zones.map((zone) => rowOf(summary, zone, zone, wanted)),
        );
      }
      at = wanted;
    }
  },
});

const oneZone = route({
  method: "GET",
  path: "/demand/{zone_id}",
  summary: "A zone's pickups in each of the coming steps, and in the past 24 hours",
  parameters: z.object({ zone_id: z.string(), hours, quantiles, dataset }),
  reply: demandReply.extend({
    actuals: z.array(
      z.object({ hour: z.string(), trips: z.number().nullable().describe("Null in a gap in the data") }),
    ),
  }),
  csv: { tables: ["predictions", "actuals"] },
  async serve({ parameters }, services) {
    const rowOf = rowsWith(parameters.quantiles, services);
    const chosen = await chooseDataset(services, "demand", { asked: parameters.dataset });
    const place = canonicalPlace(parameters.zone_id, chosen.places ?? "own");
    if (place === undefined)
      throw new InputError(`zone_id: "${parameters.zone_id}" is not a zone of the kind that "${chosen.dataset}" has.`);
    const {
      summary,
      pages: [page],
    } = await read<ZonePage>(services, chosen.dataset, zonePage(place));
    if (!page) throw new NotFoundError(`"${chosen.dataset}" has no zone ${place}. GET /demand lists its zones.`);
    const rows = page.coming
      .slice(0, stepsWithin(summary, parameters.hours))
      .map((trips, at) => rowOf(summary, page, trips, at));
    const actuals = summary.past_hours.map((hour, at) => ({ hour: formatTime(hour), trips: page.actual[at] ?? null }));
    return { ...replyOf(chosen.dataset, summary, rows), actuals };
  },
});

export const demandRoutes = [busiest, top, oneZone].map(keptUntilPublished);
