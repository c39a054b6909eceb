// Conformal predictive distributions: the quantiles of validation residuals, in units of the error scale.
import { byStratum, FEWEST, type Residual } from "./calibration.ts";
import type { Predicted } from "./model.ts";
import {
  assumedGrid,
  type Bin,
  type Distribution,
  hundredths,
  LEVELS,
  MEDIAN,
  type QuantileTable,
} from "./quantiles.ts";
import { sortedBy, sortedNumbers } from "./sorting.ts";

const BINS = { fewest: 300, most: 40 };
/** The median's distance from the mean is shrunk by `n / (n + this)`, since a few days' errors are skewed by chance. */
const SKEW_PRIOR = 500;
/** The conformal factor answers to misses in the tails, as in a storm. The deciles are widened by this power of it. */
const INNER_STRETCH = 0.5;

const totalOf = (residuals: Residual[], value: (residual: Residual) => number): number =>
  residuals.reduce((sum, residual) => sum + value(residual), 0);

/** `sorted` is in order of prediction. */
function binsOf(sorted: Residual[]): Bin[] {
  // The windows' overall bias is their own, and is left out: the distribution's mean is the prediction.
  const bias = totalOf(sorted, ({ error }) => error) / (totalOf(sorted, ({ prediction }) => prediction) || Infinity);
  const count = Math.max(1, Math.min(BINS.most, Math.floor(sorted.length / BINS.fewest)));
  return Array.from({ length: count }, (_, at) => {
    const own = sorted.slice(Math.floor((at * sorted.length) / count), Math.floor(((at + 1) * sorted.length) / count));
    const scoresAt = (at: number): Float64Array =>
      sortedNumbers(
        own,
        ({ error, errorScale, prediction, deviations }) =>
          (error - bias * prediction - (deviations?.[at] ?? 0)) / errorScale,
      );
    const middle = scoresAt(MEDIAN);
    const quantileAt = (level: number, at: number): number =>
      (own[0]!.deviations ? scoresAt(at) : middle)[Math.floor(level * own.length)]!;
    const chance = (middle[middle.length >> 1]! * SKEW_PRIOR) / (sorted.length + SKEW_PRIOR);
    const short = (value: number): number => Number(value.toPrecision(4));
    return {
      mean: short(own[own.length >> 1]!.prediction),
      zeros: short(own.filter(({ error, prediction }) => error + prediction < 1e-9).length / own.length),
      scores: LEVELS.map((level, at) => short(quantileAt(level, at) - chance)),
    };
  });
}

/** Undefined where there are too few residuals. */
export function calibrateQuantiles(residuals: Residual[]): QuantileTable | undefined {
  if (residuals.length < FEWEST) return undefined;
  return byStratum(
    sortedBy(residuals, ({ prediction }) => prediction),
    binsOf,
  );
}

function binFor(bins: Bin[], mean: number): Bin {
  const next = bins.findIndex((bin) => bin.mean >= mean);
  if (next <= 0) return bins.at(next)!;
  const [below, above] = [bins[next - 1]!, bins[next]!];
  const share = (mean - below.mean) / (above.mean - below.mean);
  return {
    mean,
    zeros: below.zeros + share * (above.zeros - below.zeros),
    scores: below.scores.map((score, at) => score + share * (above.scores[at]! - score)),
  };
}

/** One example's distribution. Its interval holds every quantile whose level lies within the interval's. */
export function distributionOf({ targetModel, examples, estimates }: Predicted, row: number): Distribution {
  const [mean, lower, upper] = [estimates.point[row]!, estimates.lower[row]!, estimates.upper[row]!];
  const { support = "amounts", intervalFactor = 1 } = targetModel;
  const { calibration, level, own, errorScales, factors } = estimates.shape!;
  const deviations = own?.[row]?.deviations;
  const table = (deviations ? calibration.beyondOwn : calibration)?.quantiles;
  if (!table) return { mean, lower, upper, grid: assumedGrid(mean, lower, upper, level, support) };

  const bin = binFor(table.strata[examples.stratum[row]!] ?? table.pooled, mean);
  const isCount = support === "counts";
  // No count is less often zero than a Poisson one of the same mean. That tells where validation had none so small.
  const zeros = isCount && mean < bin.mean ? Math.max(bin.zeros, Math.exp(-mean)) : bin.zeros;
  // Each level is calibrated by itself, so the sums may cross.
  const scores = deviations
    ? bin.scores.map((score, at) => score + deviations[at]! / errorScales[row]!).sort((a, b) => a - b)
    : bin.scores;
  const [centre, tail] = [scores[MEDIAN]!, (1 - level) / 2 + 1e-9];
  const [outer, inner] = [factors[row]!, Math.min(factors[row]!, factors[row]! ** INNER_STRETCH)];
  const ends = { lower, upper };
  const grid = LEVELS.map((each, at) => {
    const stretch = intervalFactor * (each < 0.1 || each > 0.9 ? outer : inner);
    const score = centre + stretch * (scores[at]! - centre);
    const value = each <= zeros ? 0 : Math.max(0, mean + score * errorScales[row]!);
    if (each <= tail) return hundredths(Math.min(value, lower));
    if (each >= 1 - tail) return hundredths(Math.max(value, upper));
    const inside = hundredths(Math.min(upper, Math.max(lower, value)));
    const read = isCount ? Math.round(inside) : inside;
    ends.lower = Math.min(ends.lower, read);
    ends.upper = Math.max(ends.upper, read);
    return inside;
  });
  return { mean, ...ends, grid };
}
