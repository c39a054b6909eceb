import { collectExamples, type Examples } from "../../learning/examples.ts";
import { type Fitter, UnfitError } from "../../learning/fitter.ts";
import type { Candidate } from "../../learning/model.ts";
import { openGraph } from "../../learning/runtime.ts";
import type { History } from "../../panel/history.ts";
import type { Log } from "../../stores/context.ts";
import { type Lake, putJson } from "../../stores/lake.ts";
import { lakeRelation } from "../../stores/parquet.ts";
import { readLedger } from "./batches.ts";
import { BATCH_FEATURES, batchFeaturesOf, standardiser } from "./features.ts";
import { type BatchFit, GROUP_COLUMNS, GROUP_KEYS, type Group, profileKeys, storable } from "./records.ts";
import { splitRows } from "./split.ts";

const LINEAR: Candidate = { name: "linear", family: "linear", parameters: {} };
const FOREST: Candidate = { name: "forest", family: "forest", parameters: { n_estimators: 50, max_depth: 12 } };
const FEWEST_GROUPS = 5;
const SAMPLES = 5;

const unscored = (notice: string): BatchFit => ({ rmse_linear: null, rmse_forest: null, samples: [], notice });

/** Fits both models to log1p of the count on four fifths of the groups, and scores them on the rest. */
export async function fitBatch(groups: Group[], fitter: Fitter): Promise<BatchFit> {
  if (groups.length < FEWEST_GROUPS)
    return unscored(`An 80/20 split needs ${FEWEST_GROUPS} groups, and this batch has ${groups.length}.`);
  const { train, test } = splitRows(groups);
  const standardise = standardiser(train.map(batchFeaturesOf));
  const examplesOf = (part: Group[]): Examples => {
    const examples = collectExamples(BATCH_FEATURES, part.length);
    for (const group of part) {
      const features = standardise(batchFeaturesOf(group));
      examples.add({
        features,
        place: String(group.zone_num),
        time: 0,
        actual: Math.log1p(group.trip_count),
        baseline: 0,
      });
    }
    return examples.done();
  };
  const [fitOn, scoreOn] = [examplesOf(train), examplesOf(test)];
  const predict = async (candidate: Candidate): Promise<Float32Array> => {
    await using graph = await openGraph((await fitter.fit(candidate, fitOn)).onnx);
    const logs = await graph.run(scoreOn.features, BATCH_FEATURES.length);
    if (logs.every(Number.isFinite)) return logs;
    throw new UnfitError(
      `${candidate.name} gave no number for a held-out group: the batch has values far out of range.`,
    );
  };
  const rmseOf = (logs: Float32Array): number =>
    Math.sqrt(scoreOn.actual.reduce((sum, actual, row) => sum + (logs[row]! - actual) ** 2, 0) / test.length);

  try {
    const [linear, forest] = [await predict(LINEAR), await predict(FOREST)];
    const samples = test.slice(0, SAMPLES).map(({ hour, weekday, zone_num, trip_count }, row) => ({
      hour,
      weekday,
      zone_id: zone_num,
      actual_trips: storable(trip_count),
      linear_trips: storable(Math.expm1(linear[row]!)),
      forest_trips: storable(Math.expm1(forest[row]!)),
    }));
    return {
      rmse_linear: storable(rmseOf(linear), 6),
      rmse_forest: storable(rmseOf(forest), 6),
      samples,
      notice: null,
    };
  } catch (error) {
    if (error instanceof UnfitError) return unscored(error.message);
    throw error;
  }
}

/** Fits every batch that has no result yet, in order: those that came during one task join the next. */
export async function fitWaitingBatches(
  { dataset, duck }: History,
  { fitter, lake, log }: { fitter: Fitter; lake: Lake; log: Log },
): Promise<void> {
  const fitted = new Set((await lake.list(profileKeys.fits(dataset))).map(({ key }) => key));
  for (const { batch, groups_key } of (await readLedger(lake, dataset)).batches) {
    const key = profileKeys.fit(dataset, batch);
    if (fitted.has(key)) continue;
    const stored = await lakeRelation(lake, duck, [groups_key], GROUP_COLUMNS);
    const fit = await fitBatch(await duck.all<Group>(`FROM ${stored} ORDER BY ${GROUP_KEYS.join(", ")}`), fitter);
    await putJson(lake, key, { format: 1, ...fit });
    log.info("Fitted a batch", { dataset, batch, rmse_linear: fit.rmse_linear, rmse_forest: fit.rmse_forest });
  }
}
