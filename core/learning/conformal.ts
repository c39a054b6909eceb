// The conformal step. Each quantile of an ensemble is `mean + deviation + error_scale * z`: the deviation is what its
// members' own quantiles give, if they have any, and `z` is what the validation residuals called for beyond that.
import { bandFor, type Calibration, calibrate, FEWEST, type Residual, tailsOf } from "./calibration.ts";
import { calibrateQuantiles } from "./distribution.ts";
import { type Combined, within } from "./ensemble.ts";
import type { Examples } from "./examples.ts";
import type { FitFile } from "./forecaster.ts";
import type { Estimates, TargetModel } from "./model.ts";
import { runGraph } from "./regressor.ts";

export interface Scaled extends Combined {
  errorScales: Float64Array;
}

const LEAST_ERROR_SCALE = 1e-6;
const LEAST_SCALE_FACTOR = 0.02;

export async function errorScalesOf(
  targetModel: TargetModel,
  errorScaleModel: FitFile | null,
  examples: Examples,
  points: Float64Array,
): Promise<Float64Array> {
  const factors = errorScaleModel && (await runGraph(examples, errorScaleModel));
  const errorScales = new Float64Array(examples.count);
  for (let row = 0; row < examples.count; row++) {
    const factor = factors ? Math.max(LEAST_SCALE_FACTOR, factors[row]!) : 1;
    errorScales[row] = Math.max(LEAST_ERROR_SCALE, targetModel.errorScale(points[row]!, examples, row) * factor);
  }
  return errorScales;
}

/** The same features, with the size of each error, in units of the target model's rough scale, as the target. */
export async function errorSizes(targetModel: TargetModel, seen: Examples, points: Float64Array): Promise<Examples> {
  const rough = await errorScalesOf(targetModel, null, seen, points);
  const ones = new Float64Array(seen.count).fill(1);
  // Never quite zero, which a gamma objective refuses.
  const actual = points.map((point, row) => Math.max(1e-3, Math.abs(seen.actual[row]! - point) / rough[row]!));
  return { ...seen, actual, offset: new Float64Array(seen.count), scale: ones, weight: ones };
}

/** From these rows of predictions that were made out of sample. */
export function calibrationOf(
  { episodeLength, tolerance, support }: TargetModel,
  examples: Examples,
  { point, own, errorScales }: Scaled,
  rows: number[],
  level: number,
): Calibration {
  const residualAt = (row: number): Residual => ({
    error: examples.actual[row]! - point[row]!,
    prediction: point[row]!,
    errorScale: errorScales[row]!,
    stratum: examples.stratum[row]!,
    episode: episodeLength ? `${examples.place[row]} ${Math.floor(examples.time[row]! / episodeLength)}` : undefined,
  });
  const calibrated = (residuals: Residual[]): Calibration => ({
    ...calibrate(residuals, level, tolerance),
    ...(support && { quantiles: calibrateQuantiles(residuals) }),
  });
  const beyondOwn = rows.flatMap((row) => (own?.[row] ? { ...residualAt(row), deviations: own[row].deviations } : []));
  return {
    ...calibrated(rows.map(residualAt)),
    ...(beyondOwn.length >= FEWEST && { beyondOwn: calibrated(beyondOwn) }),
  };
}

export function withIntervals(
  targetModel: TargetModel,
  { calibration, level }: { calibration: Calibration; level: number },
  examples: Examples,
  { point, own, errorScales }: Scaled,
): Estimates {
  const { bounds, tolerance, support, intervalFactor = 1 } = targetModel;
  const column = (): Float64Array => new Float64Array(examples.count);
  const [lower, upper, confidence] = [column(), column(), column()];
  for (let row = 0; row < examples.count; row++) {
    const [errorScale, given] = [errorScales[row]!, own?.[row]];
    const beyondOwn = given && calibration.beyondOwn;
    const band = bandFor(beyondOwn ?? calibration, examples.stratum[row]!, errorScale, level, tolerance);
    // Own quantiles that validation has not seen are taken as they are, and the residuals speak for the other members.
    const unit = given && !beyondOwn ? (1 - given.share) * errorScale : errorScale;
    const { below, above } = tailsOf(given?.deviations, level);
    lower[row] = within(point[row]! + Math.min(0, below + band.lower * unit) * intervalFactor, bounds);
    upper[row] = within(point[row]! + Math.max(0, above + band.upper * unit) * intervalFactor, bounds);
    confidence[row] = band.within ?? Number.NaN;
  }
  if (!support) return { point, lower, upper, confidence };
  return {
    point,
    lower,
    upper,
    confidence,
    shape: { calibration, level, own, errorScales, factors: column().fill(1) },
  };
}
