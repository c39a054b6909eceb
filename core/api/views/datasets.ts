import * as z from "zod";
import { type Dataset, type Holdings, rowsIn } from "../../panel/catalog.ts";
import { type Description, spanText } from "../../pipeline/describe.ts";
import { isStale } from "../../pipeline/schedule.ts";
import type { Services } from "../../registry/services.ts";
import { getJson } from "../../stores/lake.ts";
import { lakePaths } from "../../stores/lake-paths.ts";
import { formatTime, parseLocal } from "../../time/clock.ts";
import { gapsBetween, mergeSpans } from "../../time/spans.ts";

const span = z.object({ from: z.string(), to: z.string().describe("Not included.") });

export const datasetView = z.object({
  dataset: z.string(),
  kinds: z.array(z.string()),
  time_zone: z.string(),
  places: z.enum(["tlc", "zip", "own"]).nullable(),
  files: z.number(),
  rows: z.number().describe("Kept from files."),
  streamed_through: z.string().nullable().describe("The local hour that the stream's last batch reached."),
  covered: z.array(span).describe("The local time that the data covers."),
  gaps: z.array(span),
  has_shapes: z.boolean(),
  arrived_at: z.string().describe("When anything last arrived, by the wall clock."),
  stale: z.boolean(),
});

export type DatasetView = z.infer<typeof datasetView>;

// Files of readings that end and begin within this of each other leave no gap.
const READINGS_APART_MS = 3_600_000;

async function viewDataset(
  held: Dataset,
  { stores, settings }: Pick<Services, "stores" | "settings">,
): Promise<DatasetView> {
  const { dataset, kinds, time_zone, places, files, streams } = held;
  const description = await getJson<Description>(stores.lake, lakePaths.description(dataset));
  const readings = files.flatMap(({ kind, first, last }) =>
    kind === "readings" && first && last ? [{ from: parseLocal(first), to: parseLocal(last) + READINGS_APART_MS }] : [],
  );
  const covered = mergeSpans([
    ...(description?.covered ?? []).map(({ from, to }) => ({ from: parseLocal(from), to: parseLocal(to) })),
    ...mergeSpans(readings).map(({ from, to }) => ({ from, to: to - READINGS_APART_MS + 1000 })),
  ]);
  return {
    dataset,
    kinds,
    time_zone,
    places,
    files: files.length,
    rows: rowsIn(files),
    streamed_through: streams.length > 0 ? formatTime(Math.max(...streams.map(({ hour }) => hour))) : null,
    covered: covered.map(spanText),
    gaps: gapsBetween(covered).map(spanText),
    has_shapes: description?.has_shapes ?? false,
    arrived_at: new Date(held.arrived_at).toISOString(),
    stale: isStale(held, settings),
  };
}

export function viewDatasets(
  { datasets }: Holdings,
  services: Pick<Services, "stores" | "settings">,
): Promise<DatasetView[]> {
  return Promise.all(datasets.map((held) => viewDataset(held, services)));
}
