import * as z from "zod";
import { NotFoundError } from "../../errors.ts";
import { chooseDataset, servedDatasets } from "../../registry/datasets.ts";
import type { Services } from "../../registry/services.ts";
import { readPublished } from "../../serving/published.ts";
import { route } from "../../serving/route.ts";
import { getJson } from "../../stores/lake.ts";
import type { Snapshot } from "../../stores/snapshots.ts";
import { fieldsOf } from "../../stores/table.ts";
import { newestItem } from "./batches.ts";
import {
  type Batch,
  type BatchFit,
  batchName,
  batchRecord,
  fitRecord,
  type ProfileSummary,
  profileKeys,
  type WeekPage,
  type ZonesPage,
} from "./records.ts";

const dataset = z.string().optional();

const served = z.object({
  dataset: z.string(),
  model_version: z.string(),
  notice: z.string().nullable(),
  files: z.int().describe("How many files the means are over"),
  newest_file_at: z.iso.datetime().nullable(),
});

const zonesReply = served.extend({
  zones: z.array(z.object({ zone_id: z.int(), predicted_trips: z.number().describe("Over the whole week") })),
});

const weekReply = served.extend({
  zone_id: z.int(),
  predictions: z.array(
    z.object({
      weekday: z.int().describe("Monday is 0"),
      hour: z.int(),
      predicted_trips: z.number().describe("The mean per file"),
      lower: z.number().describe("The interval is for one file's count"),
      upper: z.number(),
    }),
  ),
});

const batchesReply = z.object({
  dataset: z.string().nullable(),
  total: z.int().describe("All batches, listed or not"),
  batches: z.array(batchRecord.extend({ status: z.enum(["waiting", "fitted", "unscored"]), ...fitRecord.shape })),
});

export type BatchesReply = z.output<typeof batchesReply>;

async function read<Page extends object>(
  services: Services,
  asked: string | undefined,
  pageName: string,
): Promise<{ summary: z.output<typeof served>; page: Page | undefined }> {
  const { dataset: name } = await chooseDataset(services, "profile", { asked });
  const id = { predictor: "profile", dataset: name };
  const found = await readPublished(services.stores, id, async ({ summary, pages }: Snapshot<ProfileSummary>) => ({
    summary: served.parse({ dataset: name, ...summary }),
    page: (await pages<Page>([pageName]))[0],
  }));
  if (found) return found;
  throw new NotFoundError(`No profile has been published for "${name}" yet. Try again when its training has ended.`);
}

const zones = route({
  method: "GET",
  path: "/profile",
  summary: "The zones that have a weekly profile, busiest first",
  parameters: z.object({ dataset }),
  reply: zonesReply,
  csv: { tables: ["zones"] },
  async serve({ parameters }, services) {
    const { summary, page } = await read<ZonesPage>(services, parameters.dataset, profileKeys.zonesPage);
    return { ...summary, zones: page!.zones };
  },
});

const week = route({
  method: "GET",
  path: "/profile/{zone_id}",
  summary: "A zone's trips by weekday and hour, as a mean per file",
  parameters: z.object({
    zone_id: z.coerce.number().int(),
    weekday: z.coerce.number().int().min(0).max(6).optional().describe("Monday is 0"),
    hour: z.coerce.number().int().min(0).max(23).optional(),
    dataset,
  }),
  reply: weekReply,
  csv: { tables: ["predictions"] },
  async serve({ parameters: { zone_id, weekday, hour, dataset: asked } }, services) {
    const { summary, page } = await read<WeekPage>(services, asked, profileKeys.weekPage(zone_id));
    if (!page)
      throw new NotFoundError(`No file of "${summary.dataset}" has Zone_num ${zone_id}. GET /profile lists the zones.`);
    const predictions = page.predicted_trips
      .map((predicted_trips, at) => ({
        weekday: Math.floor(at / 24),
        hour: at % 24,
        predicted_trips,
        lower: page.lower[at]!,
        upper: page.upper[at]!,
      }))
      .filter((cell) => cell.weekday === (weekday ?? cell.weekday) && cell.hour === (hour ?? cell.hour));
    return { ...summary, zone_id, predictions };
  },
});

/** Batches are shown from the moment that they are formed, which is before their data set has a model. */
async function batchedDataset(services: Services, asked: string | undefined): Promise<string | undefined> {
  const batched = (await services.stores.predictions.query(profileKeys.datasets)).map(({ sk }) => sk);
  if (asked && !batched.includes(asked)) {
    throw new NotFoundError(`"${asked}" has no batches. Data sets that have some: ${batched.join(", ") || "none"}.`);
  }
  const withModels = (await servedDatasets(services, "profile")).map((each) => each.dataset);
  return [asked, services.settings.dataset, ...withModels, ...batched].find((name) => name && batched.includes(name));
}

const NO_FIT: BatchFit = { rmse_linear: null, rmse_forest: null, samples: [], notice: null };

const batches = route({
  method: "GET",
  path: "/batches",
  summary: "The profile's newest micro-batches, in order, with their files and scores",
  parameters: z.object({
    limit: z.coerce.number().int().min(1).max(1000).default(200),
    before: z.coerce.number().int().min(1).optional().describe("Only batches with a lower number"),
    dataset,
  }),
  reply: batchesReply,
  csv: { tables: ["batches"], pageSize: "limit", narrow: "limit and before" },
  async serve({ parameters }, services) {
    const name = await batchedDataset(services, parameters.dataset);
    if (!name) return { dataset: null, total: 0, batches: [] };
    const table = services.stores.predictions;
    const total = await newestItem(table, profileKeys.batchItems(name));
    const last = Math.min(total, (parameters.before ?? Infinity) - 1);
    const between: [string, string] = [batchName(Math.max(0, last - parameters.limit + 1)), batchName(last)];
    const [formed, fits] = await Promise.all([
      table.query<Batch>(profileKeys.batchItems(name), { between }),
      table.query<BatchFit>(profileKeys.fitItems(name), { between }),
    ]);
    const fitOf = new Map(fits.map((item) => [item.sk, fieldsOf(item)]));
    // Fits reach the table when the profile is published, which may be waiting for a person to promote its first model.
    for (const { sk, batch } of formed.filter(({ sk }) => !fitOf.has(sk))) {
      const fit = await getJson<BatchFit>(services.stores.lake, profileKeys.fit(name, batch));
      if (!fit) break;
      fitOf.set(sk, fitRecord.parse(fit));
    }
    const listed = formed.map((item): BatchesReply["batches"][number] => {
      const fit = fitOf.get(item.sk);
      return { ...fieldsOf(item), status: fit ? (fit.notice ? "unscored" : "fitted") : "waiting", ...(fit ?? NO_FIT) };
    });
    return { dataset: name, total, batches: listed };
  },
});

export const profileRoutes = [zones, week, batches];
