import * as z from "zod";
import { NotFoundError } from "../../errors.ts";
import { listFiles } from "../../panel/catalog.ts";
import { listDatasets } from "../../panel/datasets.ts";
import type { Description } from "../../pipeline/describe.ts";
import { byPreference } from "../../registry/datasets.ts";
import type { Services } from "../../registry/services.ts";
import { route } from "../../serving/route.ts";
import { getJson } from "../../stores/lake.ts";
import { lakePaths } from "../../stores/lake-paths.ts";
import { datasetView, viewDatasets } from "../views/datasets.ts";
import { fileView, viewFiles } from "../views/files.ts";

const ofDataset = z.object({ dataset: z.string().optional() });

async function describedDataset(
  asked: string | undefined,
  { stores, settings }: Services,
): Promise<Description & { dataset: string }> {
  const placed = byPreference(
    (await listDatasets(stores.catalog)).filter(({ places }) => places),
    settings,
  );
  const dataset = placed.find((each) => !asked || each.dataset === asked)?.dataset;
  const description = dataset && (await getJson<Description>(stores.lake, lakePaths.description(dataset)));
  if (!description)
    throw new NotFoundError(`No trips or counts have been read${asked ? ` for the data set "${asked}"` : ""} yet.`);
  return { ...description, dataset };
}

export const dataRoutes = [
  route({
    method: "GET",
    path: "/datasets",
    summary: "Each data set, its watermark, and the spans that are missing",
    parameters: z.object({}),
    reply: z.object({ datasets: z.array(datasetView) }),
    csv: { tables: ["datasets"] },
    serve: async (_request, services) => ({
      datasets: byPreference(await viewDatasets(services), services.settings),
    }),
  }),
  route({
    method: "GET",
    path: "/files",
    summary: "Each dropped file, with its rows kept and set aside",
    parameters: ofDataset.extend({
      offset: z.coerce.number().int().min(0).default(0),
      limit: z.coerce.number().int().min(1).max(5000).default(1000),
    }),
    reply: z.object({ total: z.number(), files: z.array(fileView) }),
    csv: { tables: ["files"], pageSize: "limit", narrow: "dataset, or limit and offset" },
    async serve({ parameters: { dataset, offset, limit } }, { stores }) {
      const files = viewFiles(await listFiles(stores.catalog)).filter((file) => !dataset || file.dataset === dataset);
      return { total: files.length, files: files.slice(offset, offset + limit) };
    },
  }),
  route({
    method: "GET",
    path: "/zones",
    summary: "A data set's zones or other places, with their names where any file gave them",
    parameters: ofDataset,
    reply: z.object({
      dataset: z.string(),
      zones: z.array(z.object({ zone_id: z.string(), name: z.string().nullable(), borough: z.string().nullable() })),
    }),
    csv: { tables: ["zones"] },
    async serve({ parameters }, services) {
      const { dataset, zones } = await describedDataset(parameters.dataset, services);
      return { dataset, zones: zones.map(({ place, zone, borough }) => ({ zone_id: place, name: zone, borough })) };
    },
  }),
  route({
    method: "GET",
    path: "/shapes",
    summary:
      "The places' outlines, hexagons or points as GeoJSON, in longitude and latitude; no features if none are known",
    parameters: ofDataset,
    reply: z.object({
      type: z.literal("FeatureCollection"),
      features: z.array(
        z.object({
          type: z.literal("Feature"),
          properties: z.object({ zone_id: z.string() }),
          geometry: z.looseObject({ type: z.string() }),
        }),
      ),
    }),
    async serve({ parameters }, services) {
      const { dataset } = await describedDataset(parameters.dataset, services);
      return (await getJson<never>(services.stores.lake, lakePaths.shapes(dataset)))!;
    },
  }),
];
