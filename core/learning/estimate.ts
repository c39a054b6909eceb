// Serving a fitted target model: its members predict, the ensemble weighs them, and calibration gives the intervals.
import { scaleInterval } from "./adaptive-conformal.ts";
import type { Calibration } from "./calibration.ts";
import { errorScalesOf, withIntervals } from "./conformal.ts";
import { type Combined, combine, forecasterOfKind, type Weighted } from "./ensemble.ts";
import type { Examples } from "./examples.ts";
import type { FitFiles, StoredFit } from "./fit-files.ts";
import { BASELINE } from "./forecaster.ts";
import type { Estimates, TargetModel } from "./model.ts";

/** One forecaster of an ensemble, as it is stored. */
export interface Member {
  kind: string;
  weight: number;
  fit?: StoredFit | undefined;
}

/** All that is stored of one target model, beside its files. */
export interface FittedTargetModel {
  members: Member[];
  errorScaleModel: StoredFit | null;
  level: number;
  calibration: Calibration;
  /** That of the features that it was fitted on; 1 if absent. */
  revision?: number | undefined;
}

export const baselineTargetModel = (
  level: number,
  calibration: Calibration = { pooled: [], strata: {} },
): FittedTargetModel => ({ members: [{ kind: BASELINE.name, weight: 1 }], errorScaleModel: null, level, calibration });

export const fitsOf = ({ members, errorScaleModel }: FittedTargetModel): StoredFit[] =>
  [...members.map(({ fit }) => fit), errorScaleModel].flatMap((fit) => fit ?? []);

export async function forecastOf(
  targetModel: TargetModel,
  members: Member[],
  examples: Examples,
  files: FitFiles,
): Promise<Combined> {
  const forecasts: Weighted[] = [];
  for (const { kind, weight, fit } of members) {
    const forecast = await forecasterOfKind(targetModel, kind)!.predict(examples, fit && files.read(fit));
    forecasts.push({ weight, forecast });
  }
  return combine(targetModel, examples, forecasts);
}

export async function estimate(
  targetModel: TargetModel,
  fitted: FittedTargetModel,
  examples: Examples,
  files: FitFiles,
  conformalFactor = 1,
): Promise<Estimates> {
  const { members, errorScaleModel } = fitted;
  const combined = await forecastOf(targetModel, members, examples, files);
  const model = errorScaleModel && files.read(errorScaleModel);
  const errorScales = await errorScalesOf(targetModel, model, examples, combined.point);
  const estimates = withIntervals(targetModel, fitted, examples, { ...combined, errorScales });
  if (estimates.shape) estimates.isBaseline = members.length === 1 && members[0]!.kind === BASELINE.name;
  for (let row = 0; row < examples.count; row++) scaleInterval(estimates, row, conformalFactor, targetModel.bounds);
  return estimates;
}
