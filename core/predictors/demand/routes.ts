import * as z from "zod";
import { InputError, NotFoundError } from "../../errors.ts";
import { canonicalPlace } from "../../intake/values/places.ts";
import { parseLevels } from "../../learning/quantiles.ts";
import { effectFields, effectShape } from "../../series/covariates/answers.ts";
import { readSeries } from "../../series/pages.ts";
import {
  actualsOf,
  fromPublished,
  openingSchema,
  type Published,
  quantilesParameter as quantiles,
  rankSeries,
  zoneFields,
  zoneSchema,
} from "../../series/replies.ts";
import { distributionFields, type SeriesRecord, type Summary } from "../../series/rows.ts";
import { keptUntilPublished } from "../../serving/published.ts";
import { partsInReply } from "../../serving/reply-size.ts";
import { route } from "../../serving/route.ts";
import { floorTo, formatTime, HOUR, hourOf, MINUTE, parseLocal } from "../../time/clock.ts";
import { MOST_HOURS } from "./settings.ts";

const dataset = z.string().optional();
const hours = z.coerce
  .number()
  .int()
  .min(1)
  .max(MOST_HOURS)
  .optional()
  .describe("Up to the horizon, which is the default");
const limit = z.coerce.number().int().min(1).max(500).default(10);

const demandRow = z.looseObject({
  ...zoneSchema.shape,
  hour: z.string().describe("The step's local start"),
  horizon_hours: z.number().describe("A fraction where the step is under an hour"),
  predicted_trips: z.number().describe("The mean"),
  median: z.number(),
  lower: z.number(),
  upper: z.number(),
  ...effectShape,
});

const demandReply = openingSchema.extend({ predictions: z.array(demandRow) });
export type DemandReply = z.output<typeof demandReply>;

/** The places among the predicted steps of the first that is wanted, and of the first that is not. */
type Steps = [first: number, end: number];

/** Those that begin within the hours that were asked for. */
function stepsWithin({ times, step_minutes }: Summary, asked: number | undefined): Steps {
  const most = Math.ceil((times.length * step_minutes) / 60);
  if (asked === undefined || asked <= most) return [0, Math.ceil((60 * (asked ?? most)) / step_minutes)];
  throw new InputError(
    `hours: must be a whole number from 1 to ${most}. To see further, raise demand.horizonHours and train again.`,
  );
}

/** The one that holds the time that was asked for. */
function stepAt({ times, step_minutes }: Summary, asked: string | undefined): Steps {
  if (asked === undefined) return [0, 1];
  const step = step_minutes * MINUTE;
  const at = /^\d\d?$/.test(asked)
    ? times.findIndex((start) => hourOf(start) * HOUR === floorTo(Number(asked) * HOUR, step))
    : times.indexOf(floorTo(parseLocal(asked), step));
  if (at >= 0) return [at, at + 1];
  throw new InputError(
    `hour: "${asked}" is not a predicted hour. Give an hour of the day from 0 to 23, or a local time from ${formatTime(times[0]!)} to ${formatTime(times.at(-1)!)}.`,
  );
}

/** A list for each zone. */
function rowsOf(
  published: Published,
  zones: SeriesRecord[],
  steps: Steps,
  asked?: string,
): DemandReply["predictions"][] {
  const levels = parseLevels(asked);
  const hourAt = new Map(published.summary.times.slice(...steps).map((time) => [time, formatTime(time)]));
  return zones.map((zone) =>
    zone.rows
      .filter(({ time }) => hourAt.has(time))
      .map((row) => ({
        ...zoneFields(zone, published),
        ...{ hour: hourAt.get(row.time)!, horizon_hours: row.horizon, predicted_trips: row.mean },
        ...distributionFields(row, levels),
        ...effectFields(row),
      })),
  );
}

async function busiestIn(published: Published, steps: Steps, most: number): Promise<SeriesRecord[]> {
  const ranked = await rankSeries(published, "trips", ...steps);
  return readSeries(
    published,
    ranked.slice(0, most).map(({ series }) => series),
  );
}

const busiest = route({
  method: "GET",
  path: "/demand",
  summary: "The coming hours of the busiest zones, zone after zone",
  parameters: z.object({ hours, limit, quantiles, dataset }),
  reply: demandReply,
  csv: { tables: ["predictions"], narrow: "limit or hours" },
  serve: ({ parameters, ...request }, services) =>
    fromPublished(services, "demand", parameters.dataset, async (published) => {
      const steps = stepsWithin(published.summary, parameters.hours);
      const zones = rowsOf(published, await busiestIn(published, steps, parameters.limit), steps, parameters.quantiles);
      const fitting = partsInReply(zones, request);
      if (fitting < zones.length)
        throw new InputError(`limit: one reply holds ${fitting} zones of ${steps[1]} steps. Lower limit, or hours.`);
      return { ...published.opening, predictions: zones.flat() };
    }),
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
  serve: ({ parameters }, services) =>
    fromPublished(services, "demand", parameters.dataset, async (published) => {
      const step = stepAt(published.summary, parameters.hour);
      const zones = await busiestIn(published, step, parameters.limit);
      return { ...published.opening, predictions: rowsOf(published, zones, step, parameters.quantiles).flat() };
    }),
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
  serve: ({ parameters }, services) =>
    fromPublished(services, "demand", parameters.dataset, async (published) => {
      const { summary, opening } = published;
      const place = canonicalPlace(parameters.zone_id, summary.places ?? "own");
      if (place === undefined)
        throw new InputError(
          `zone_id: "${parameters.zone_id}" is not a zone of the kind that "${opening.dataset}" has.`,
        );
      const [zone] = await readSeries(published, [place]);
      if (!zone) throw new NotFoundError(`"${opening.dataset}" has no zone ${place}. GET /demand lists its zones.`);
      return {
        ...opening,
        predictions: rowsOf(published, [zone], stepsWithin(summary, parameters.hours), parameters.quantiles).flat(),
        actuals: actualsOf(zone, "trips", published).map(({ time, value }) => ({ hour: time, trips: value })),
      };
    }),
});

export const demandRoutes = [busiest, top, oneZone].map(keptUntilPublished);
