import { scaleInterval } from "./adaptive-conformal.ts";
import { bandFor, type Calibration, type Residual } from "./calibration.ts";
import { type Examples, matrixFor } from "./examples.ts";
import type { Estimates, TargetModel } from "./model.ts";
import type { Graph } from "./runtime.ts";

export interface GraphFile {
  file: string;
  /** Of the file's bytes. */
  crc32: number;
  features: readonly string[];
}

/** All that is stored of one target model, beside its ONNX files. */
export interface FittedTargetModel {
  /** Null where the simple baseline serves. */
  members: (GraphFile & { weight: number })[] | null;
  neutral: number;
  errorScaleModel: GraphFile | null;
  level: number;
  calibration: Calibration;
  /** That of the features that it was fitted on; 1 if absent. */
  revision?: number | undefined;
}

export type GraphOf = (file: string) => Promise<Graph>;

export const baselineTargetModel = (
  level: number,
  calibration: Calibration = { pooled: [], strata: {} },
): FittedTargetModel => ({
  members: null,
  neutral: 0,
  errorScaleModel: null,
  level,
  calibration,
});

async function runGraph({ file, features }: GraphFile, examples: Examples, graphOf: GraphOf): Promise<Float32Array> {
  return (await graphOf(file)).run(matrixFor(examples, features), features.length);
}

const within = (value: number, [least, most]: [number, number]): number => Math.min(most, Math.max(least, value));

/** Point predictions from the candidates' outputs, or with null from the baseline. */
export function combineOutputs(
  targetModel: TargetModel,
  examples: Examples,
  neutral: number,
  outputs: { weight: number; output: ArrayLike<number> }[] | null,
): Float64Array {
  const points = new Float64Array(examples.count);
  for (let row = 0; row < examples.count; row++) {
    let combined = neutral;
    if (outputs) for (const { weight, output } of outputs) combined += weight * (output[row]! - neutral);
    points[row] = within(
      outputs ? examples.offset[row]! + examples.scale[row]! * combined : examples.baseline[row]!,
      targetModel.bounds,
    );
  }
  return points;
}

export async function pointsOf(
  targetModel: TargetModel,
  { members, neutral }: Pick<FittedTargetModel, "members" | "neutral">,
  examples: Examples,
  graphOf: GraphOf,
): Promise<Float64Array> {
  const outputs = [];
  for (const member of members ?? [])
    outputs.push({ weight: member.weight, output: await runGraph(member, examples, graphOf) });
  return combineOutputs(targetModel, examples, neutral, members && outputs);
}

const LEAST_ERROR_SCALE = 1e-6;
const LEAST_SCALE_FACTOR = 0.02;

export async function errorScalesOf(
  targetModel: TargetModel,
  errorScaleModel: GraphFile | null,
  examples: Examples,
  points: Float64Array,
  graphOf: GraphOf,
): Promise<Float64Array> {
  const factors = errorScaleModel && (await runGraph(errorScaleModel, examples, graphOf));
  const errorScales = new Float64Array(examples.count);
  for (let row = 0; row < examples.count; row++) {
    const factor = factors ? Math.max(LEAST_SCALE_FACTOR, factors[row]!) : 1;
    errorScales[row] = Math.max(LEAST_ERROR_SCALE, targetModel.errorScale(points[row]!, examples, row) * factor);
  }
  return errorScales;
}

export function residualsOf(
  { episodeLength }: TargetModel,
  examples: Examples,
  points: Float64Array,
  errorScales: Float64Array,
  rows: number[],
): Residual[] {
  return rows.map((row) => ({
    error: examples.actual[row]! - points[row]!,
    prediction: points[row]!,
    errorScale: errorScales[row]!,
    stratum: examples.stratum[row]!,
    episode: episodeLength ? `${examples.place[row]} ${Math.floor(examples.time[row]! / episodeLength)}` : undefined,
  }));
}

export function withIntervals(
  targetModel: TargetModel,
  { calibration, level, members }: FittedTargetModel,
  examples: Examples,
  point: Float64Array,
  errorScales: Float64Array,
): Estimates {
  const [lower, upper, confidence] = [
    new Float64Array(examples.count),
    new Float64Array(examples.count),
    new Float64Array(examples.count),
  ];
  const factor = targetModel.intervalFactor ?? 1;
  for (let row = 0; row < examples.count; row++) {
    const errorScale = errorScales[row]!;
    const band = bandFor(calibration, examples.stratum[row]!, errorScale, level, targetModel.tolerance);
    lower[row] = within(point[row]! + band.lower * errorScale * factor, targetModel.bounds);
    upper[row] = within(point[row]! + band.upper * errorScale * factor, targetModel.bounds);
    confidence[row] = band.within ?? Number.NaN;
  }
  if (!targetModel.support) return { point, lower, upper, confidence };
  const shape = { table: calibration.quantiles, level, errorScales, factors: point.map(() => 1) };
  return { point, lower, upper, confidence, shape, isBaseline: members === null };
}

export async function estimate(
  targetModel: TargetModel,
  fitted: FittedTargetModel,
  examples: Examples,
  graphOf: GraphOf,
  conformalFactor = 1,
): Promise<Estimates> {
  const points = await pointsOf(targetModel, fitted, examples, graphOf);
  const errorScales = await errorScalesOf(targetModel, fitted.errorScaleModel, examples, points, graphOf);
  const estimates = withIntervals(targetModel, fitted, examples, points, errorScales);
  for (let row = 0; row < examples.count; row++) scaleInterval(estimates, row, conformalFactor, targetModel.bounds);
  return estimates;
}
