import * as z from "zod";
import { InputError, NotFoundError } from "../../errors.ts";
import { canonicalPlace } from "../../intake/values/places.ts";
import { chooseDataset } from "../../registry/datasets.ts";
import type { Services } from "../../registry/services.ts";
import { route } from "../../serving/route.ts";
import { readSnapshot, type Snapshot } from "../../stores/snapshots.ts";
import { floorTo, formatTime, HOUR, hourOf, parseLocal } from "../../time/clock.ts";
import {
  type DemandSummary,
  type HourPage,
  hourPage,
  MOST_RANKED,
  type NamedZone,
  snapshotName,
  type Trips,
  ZONE_PAGES,
  type ZonePage,
  zonePage,
} from "./pages.ts";
import { HOURS_AHEAD } from "./target-models.ts";

const dataset = z.string().optional();
const hours = z.coerce.number().int().min(1).max(HOURS_AHEAD).default(HOURS_AHEAD);
const limit = z.coerce.number().int().min(1).max(MOST_RANKED).default(10);

const demandRow = z.object({
  zone_id: z.union([z.int(), z.string()]),
  zone: z.string().nullable(),
  borough: z.string().nullable(),
  hour: z.string().describe("The hour's local start"),
  horizon_hours: z.int(),
  predicted_trips: z.number(),
  lower: z.number(),
  upper: z.number(),
});

const demandReply = z.object({
  dataset: z.string(),
  model_version: z.string(),
  notice: z.string().nullable(),
  data_through: z.string().describe("The local start of the newest complete hour"),
  predictions: z.array(demandRow),
});

export type DemandReply = z.output<typeof demandReply>;

async function read<Page extends object>(
  { stores }: Services,
  name: string,
  prefix: string,
): Promise<Snapshot<DemandSummary, Page>> {
  const snapshot = await readSnapshot<DemandSummary, Page>(stores.predictions, snapshotName(name), prefix);
  if (snapshot) return snapshot;
  throw new NotFoundError(
    `No demand has been predicted for "${name}" yet. Drop trips or counts, and let training end.`,
  );
}

function rowOf(
  summary: DemandSummary,
  { zone_id, zone, borough }: NamedZone,
  trips: Trips,
  at: number,
): DemandReply["predictions"][number] {
  return { zone_id, zone, borough, hour: formatTime(summary.hours[at]!), horizon_hours: at + 1, ...trips };
}

function replyOf(
  name: string,
  { model_version, notice, data_through }: DemandSummary,
  predictions: DemandReply["predictions"],
): DemandReply {
  return { dataset: name, model_version, notice, data_through: formatTime(data_through), predictions };
}

/** Where the hour that was asked for stands among the predicted ones. */
function placeOfHour({ hours: coming }: DemandSummary, asked: string | undefined): number {
  if (asked === undefined) return 0;
  const at = /^\d\d?$/.test(asked)
    ? coming.findIndex((hour) => hourOf(hour) === Number(asked))
    : coming.indexOf(floorTo(parseLocal(asked), HOUR));
  if (at >= 0) return at;
  throw new InputError(
    `hour: "${asked}" is not a predicted hour. Give an hour of the day from 0 to 23, or a local time from ${formatTime(coming[0]!)} to ${formatTime(coming.at(-1)!)}.`,
  );
}

const busiest = route({
  method: "GET",
  path: "/demand",
  summary: "The coming hours of the busiest zones, zone after zone",
  parameters: z.object({ hours, limit, dataset }),
  reply: demandReply,
  async serve({ parameters }, services) {
    const chosen = await chooseDataset(services, "demand", { asked: parameters.dataset });
    const { summary, pages } = await read<ZonePage>(services, chosen.dataset, ZONE_PAGES);
    const rows = pages
      .map((page) => page.coming.slice(0, parameters.hours).map((trips, at) => rowOf(summary, page, trips, at)))
      .map((own) => ({ own, total: own.reduce((sum, row) => sum + row.predicted_trips, 0) }))
      .sort((a, b) => b.total - a.total)
      .slice(0, parameters.limit)
      .flatMap(({ own }) => own);
    return replyOf(chosen.dataset, summary, rows);
  },
});

const top = route({
  method: "GET",
  path: "/demand/top",
  summary: "The busiest zones of one coming hour",
  parameters: z.object({
    hour: z.string().optional().describe("A local time, or an hour of the day from 0 to 23; the next hour if absent"),
    limit,
    dataset,
  }),
  reply: demandReply,
  async serve({ parameters }, services) {
    const chosen = await chooseDataset(services, "demand", { asked: parameters.dataset });
    // Which page holds an hour depends on the snapshot, and a new one may come between two reads.
    for (let at = 0; ; ) {
      const { summary, pages } = await read<HourPage>(services, chosen.dataset, hourPage(at + 1));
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
  summary: "A zone's pickups in each of the coming hours, and in the past 24",
  parameters: z.object({ zone_id: z.string(), hours, dataset }),
  reply: demandReply.extend({
    actuals: z.array(
      z.object({ hour: z.string(), trips: z.number().nullable().describe("Null in a gap in the data") }),
    ),
  }),
  async serve({ parameters }, services) {
    const chosen = await chooseDataset(services, "demand", { asked: parameters.dataset });
    const place = canonicalPlace(parameters.zone_id, chosen.places ?? "own");
    if (place === undefined)
      throw new InputError(`zone_id: "${parameters.zone_id}" is not a zone of the kind that "${chosen.dataset}" has.`);
    const {
      summary,
      pages: [page],
    } = await read<ZonePage>(services, chosen.dataset, zonePage(place));
    if (!page) throw new NotFoundError(`"${chosen.dataset}" has no zone ${place}. GET /demand lists its zones.`);
    const rows = page.coming.slice(0, parameters.hours).map((trips, at) => rowOf(summary, page, trips, at));
    const actuals = summary.past_hours.map((hour, at) => ({ hour: formatTime(hour), trips: page.actual[at] ?? null }));
    return { ...replyOf(chosen.dataset, summary, rows), actuals };
  },
});

export const demandRoutes = [busiest, top, oneZone];
