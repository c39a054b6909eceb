// Adaptive conformal inference, in the form of quantile tracking: the P of conformal PID control. Service and the
// backtest both run this, on the same outcomes in the same order.
import { floorTo } from "../time/clock.ts";
import type { Estimates, Predicted, TargetModel } from "./model.ts";

/** By `trackName`: the factor on intervals. */
export type ConformalFactors = Record<string, number>;

/** A factor's recent values, oldest first, each with the moment from which it held. */
export type FactorPath = [from: number, factor: number][];

const LIMITS = { least: 0.5, most: 5 };
const TRACKING = { rate: 0.5, priorExamples: 4 };

/** Target models that differ only by their group of series share a factor. */
export const trackName = ({ target, horizons }: Pick<TargetModel, "target" | "horizons">): string =>
  horizons ? `${target} from ${horizons[0]}` : target;

/** An end that lies on a bound stays there: a count that may be zero still may. */
function scaledEnd(point: number, end: number, bound: number, factor: number): number {
  if (end === bound || factor === 1) return end;
  const scaled = point + factor * (end - point);
  return bound < end ? Math.max(bound, scaled) : Math.min(bound, scaled);
}

/** Stretches one interval about its point, in place. */
export function scaleInterval(
  { point, lower, upper, shape }: Estimates,
  row: number,
  factor: number,
  [least, most]: TargetModel["bounds"],
): void {
  lower[row] = scaledEnd(point[row]!, lower[row]!, least, factor);
  upper[row] = scaledEnd(point[row]!, upper[row]!, most, factor);
  if (shape) shape.factors[row]! *= factor;
}

const factorAt = (path: FactorPath, time: number): number => (path.findLast(([from]) => from <= time) ?? path[0]!)[1];

/** One factor's outcomes. Their intervals are stretched in place. */
function track(all: Predicted[], start: FactorPath, level: number): FactorPath {
  const { timing, horizons } = all[0]!.targetModel;
  if (!timing) return start;
  const { period, step, horizonUnit } = timing;
  const byPeriod = new Map<number, [Predicted, number[]][]>();
  for (const own of all) {
    for (const [from, rows] of Map.groupBy(own.examples.time.keys(), (row) => floorTo(own.examples.time[row]!, period)))
      byPeriod.set(from, [...(byPeriod.get(from) ?? []), [own, rows]]);
  }
  const reach = (horizons?.[1] ?? 0) * horizonUnit;
  // Feedback that comes many periods late makes a quick controller overshoot.
  const rate = TRACKING.rate / Math.sqrt(Math.max(1, reach / period));
  let path = start;
  for (const [from, outcomes] of [...byPeriod].sort(([a], [b]) => a - b)) {
    let [judged, missed] = [0, 0];
    for (const [{ targetModel, examples, estimates }, rows] of outcomes) {
      for (const row of rows) {
        const origin = examples.time[row]! + step - examples.horizon[row]! * horizonUnit;
        scaleInterval(estimates, row, factorAt(path, origin), targetModel.bounds);
        if (targetModel.judged && !targetModel.judged(examples, row)) continue;
        judged++;
        if (examples.actual[row]! < estimates.lower[row]! || examples.actual[row]! > estimates.upper[row]!) missed++;
      }
    }
    const excess = (missed - (1 - level) * judged) / (judged + TRACKING.priorExamples);
    const next = Math.min(LIMITS.most, Math.max(LIMITS.least, path.at(-1)![1] * Math.exp(rate * excess)));
    // No later example was predicted from further back than this.
    const needed = path.findLastIndex(([since]) => since <= from - Math.max(reach, 4 * period));
    path = [...path.slice(Math.max(0, needed)), [from + period, Number(next.toFixed(5))]];
  }
  return path;
}

/**
 * Takes outcomes in order of time, whose intervals have no factor yet. Each interval is stretched, in place, by the
 * factor that held at its origin, and each period's misses then move that factor. It gives the paths from here on.
 */
export function adaptIntervals(
  outcomes: Predicted[],
  level: number,
  paths: Record<string, FactorPath> = {},
): Record<string, FactorPath> {
  const tracks = Map.groupBy(outcomes, ({ targetModel }) => trackName(targetModel));
  const moved = [...tracks].map(([name, own]) => [name, track(own, paths[name] ?? [[0, 1]], level)]);
  return { ...paths, ...Object.fromEntries(moved) };
}

export const currentFactors = (paths: Record<string, FactorPath>): ConformalFactors =>
  Object.fromEntries(Object.entries(paths).map(([name, path]) => [name, path.at(-1)![1]]));
