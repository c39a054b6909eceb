import * as z from "zod";
import { panelTables } from "../../kinds/index.ts";
import { holdsIn } from "../../panel/checks/standing.ts";
import { type Dataset, listDatasets } from "../../panel/datasets.ts";
import { readPanel } from "../../panel/manifest.ts";
import { type Description, spanText } from "../../pipeline/describe.ts";
import { PLACE_TYPES } from "../../pipeline/place-types.ts";
import { suitedPredictors } from "../../pipeline/progress.ts";
import { isStale } from "../../pipeline/schedule.ts";
import type { StoreContext } from "../../stores/context.ts";
import { getJson } from "../../stores/lake.ts";
import { lakePaths } from "../../stores/lake-paths.ts";
import { formatTime } from "../../time/clock.ts";
import { gapsBetween, mergeSpans } from "../../time/spans.ts";
import { heldView, viewHold } from "./held.ts";
import { recordView, viewRecord } from "./record.ts";
import { viewWatermark, watermarkView } from "./watermark.ts";

const span = z.object({ from: z.string(), to: z.string().describe("Not included.") });

export const datasetView = z.object({
  dataset: z.string(),
  kinds: z.array(z.string()),
  time_zone: z.string(),
  places: z.enum(["tlc", "zip", "own"]).nullable(),
  record: recordView.nullable().describe("What the data set is, and how each thing came to be known."),
  files: z.number(),
  rows: z.number().describe("Kept from files."),
  streamed_through: z.string().nullable().describe("The local hour that the stream's last batch reached."),
  covered: z.array(span).describe("The local time that the data covers."),
  gaps: z.array(span),
  ...watermarkView.shape,
  held: z.array(heldView).describe("The spans that failed a data check. They are kept, and nothing learns from them."),
  has_shapes: z.boolean(),
  place_type: z.enum(PLACE_TYPES).describe("`single` is one series with no place; `place` is none of the others."),
  predictors: z
    .array(z.object({ predictor: z.string(), too_little: z.string().nullable().describe("Why it fitted nothing.") }))
    .describe("Those that its kind of data suits, once its first training has begun."),
  arrived_at: z.string().describe("When anything last arrived, by the wall clock."),
  stale: z.boolean(),
});

export type DatasetView = z.infer<typeof datasetView>;

async function viewDataset(held: Dataset, { stores, settings }: StoreContext): Promise<DatasetView> {
  const { dataset, kinds, time_zone, places, files, rows, streams } = held;
  const [description, panel, suited] = await Promise.all([
    getJson<Description>(stores.lake, lakePaths.description(dataset)),
    readPanel(stores.lake, dataset),
    suitedPredictors(stores.catalog, dataset),
  ]);
  const covered = mergeSpans(panelTables().flatMap((table) => panel[table].watermark.complete));
  return {
    dataset,
    kinds,
    time_zone,
    places,
    record: held.record ? viewRecord(held.record) : null,
    files,
    rows,
    streamed_through: streams.length > 0 ? formatTime(Math.max(...streams.map(({ hour }) => hour))) : null,
    covered: covered.map(spanText),
    gaps: gapsBetween(covered).map(spanText),
    ...viewWatermark(panel, held),
    held: holdsIn(panel, settings).map(viewHold),
    has_shapes: description?.has_shapes ?? false,
    place_type: description?.place_type ?? "zone",
    predictors: [...suited].map(([predictor, { too_little = null }]) => ({ predictor, too_little })),
    arrived_at: new Date(held.arrived_at).toISOString(),
    stale: isStale(held, settings),
  };
}

export async function viewDatasets(context: StoreContext): Promise<DatasetView[]> {
  return Promise.all((await listDatasets(context.stores.catalog)).map((held) => viewDataset(held, context)));
}
