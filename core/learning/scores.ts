import type { Examples } from "./examples.ts";
import type { Predicted, TargetModel } from "./model.ts";

/** WAPE, MAPE and bias are in percent. MAPE leaves out actual values of zero. Null where nothing could be measured. */
export interface Errors {
  mae: number | null;
  rmse: number | null;
  wape: number | null;
  mape: number | null;
  bias: number | null;
}

export interface Scores extends Errors {
  examples: number;
  baseline: Errors;
  /** The examples whose intervals are judged, which the rest are taken over. */
  judged: number;
  /** In percent. */
  coverage: number | null;
  width: number | null;
  /** The interval score: the width, plus a penalty for each miss. Lower is better. */
  winkler: number | null;
  /** The same for the best constant width, chosen with hindsight. */
  constant_winkler: number | null;
}

export type Keep = (predicted: Predicted, row: number) => boolean;

export const ratio = (top: number, bottom: number): number | null => (bottom === 0 ? null : top / bottom);

function tally(): { add(predicted: number, actual: number): void; errors(): Errors } {
  let [count, absolute, squared, signed, total, relative, nonZero] = [0, 0, 0, 0, 0, 0, 0];
  return {
    add(predicted, actual) {
      const error = predicted - actual;
      count++;
      absolute += Math.abs(error);
      squared += error * error;
      signed += error;
      total += Math.abs(actual);
      if (actual === 0) return;
      relative += Math.abs(error / actual);
      nonZero++;
    },
    errors: () => ({
      mae: ratio(absolute, count),
      rmse: count === 0 ? null : Math.sqrt(squared / count),
      wape: ratio(100 * absolute, total),
      mape: ratio(100 * relative, nonZero),
      bias: ratio(100 * signed, total),
    }),
  };
}

/** What choices and verdicts compare. MAE ranks as WAPE does, and is still defined where every actual value is zero. */
export const errorOf = (errors: Errors, metric: TargetModel["metric"]): number | null =>
  metric === "rmse" ? errors.rmse : errors.mae;

export function lossOf(targetModel: TargetModel, predicted: Float64Array, examples: Examples): number {
  const sums = tally();
  for (let row = 0; row < examples.count; row++) sums.add(predicted[row]!, examples.actual[row]!);
  const loss = targetModel.loss?.(predicted, examples) ?? sums.errors()[targetModel.metric];
  return loss !== null && Number.isFinite(loss) ? loss : (sums.errors().mae ?? 0);
}

export function scoresOf(all: Predicted[], level: number, keep: Keep = () => true): Scores {
  const [model, baseline] = [tally(), tally()];
  const penalty = 2 / (1 - level);
  const gaps: number[] = [];
  let [count, covered, widths, overshoot] = [0, 0, 0, 0];
  for (const predicted of all) {
    const { targetModel, examples, estimates } = predicted;
    for (let row = 0; row < examples.count; row++) {
      if (!keep(predicted, row)) continue;
      const actual = examples.actual[row]!;
      count++;
      model.add(estimates.point[row]!, actual);
      baseline.add(examples.baseline[row]!, actual);
      if (targetModel.judged && !targetModel.judged(examples, row)) continue;
      const outside = Math.max(0, estimates.lower[row]! - actual, actual - estimates.upper[row]!);
      if (outside < 1e-9) covered++;
      overshoot += outside;
      widths += estimates.upper[row]! - estimates.lower[row]!;
      gaps.push(Math.abs(estimates.point[row]! - actual));
    }
  }
  const bestReach = Float64Array.from(gaps).sort()[Math.ceil(level * gaps.length) - 1] ?? 0;
  const constant = gaps.reduce((sum, gap) => sum + 2 * bestReach + penalty * Math.max(0, gap - bestReach), 0);
  return {
    examples: count,
    ...model.errors(),
    baseline: baseline.errors(),
    judged: gaps.length,
    coverage: ratio(100 * covered, gaps.length),
    width: ratio(widths, gaps.length),
    winkler: ratio(widths + penalty * overshoot, gaps.length),
    constant_winkler: ratio(constant, gaps.length),
  };
}

export const byTarget = (all: Predicted[]): [string, Predicted[]][] => [
  ...Map.groupBy(all, ({ targetModel }) => targetModel.target),
];

export interface Reliability {
  examples: number;
  stated: number;
  observed: number;
}

/** For each fifth of the range 0 to 1 that has examples: the mean stated confidence, and the share that it proved to be. */
export function reliabilityOf(all: Predicted[]): Reliability[] {
  const fifths = Array.from({ length: 5 }, () => ({ examples: 0, stated: 0, observed: 0 }));
  for (const { targetModel, examples, estimates } of all) {
    if (targetModel.tolerance === undefined) continue;
    for (let row = 0; row < examples.count; row++) {
      const fifth = fifths[Math.min(4, Math.floor(5 * estimates.confidence[row]!))]!;
      fifth.examples++;
      fifth.stated += estimates.confidence[row]!;
      if (Math.abs(estimates.point[row]! - examples.actual[row]!) <= targetModel.tolerance) fifth.observed++;
    }
  }
  return fifths
    .filter(({ examples }) => examples > 0)
    .map(({ examples, stated, observed }) => ({ examples, stated: stated / examples, observed: observed / examples }));
}
