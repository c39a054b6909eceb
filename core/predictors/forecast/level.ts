import { clamp } from "./vectors.ts";

/** One zone's average day: an ensemble of simple exponential smoothers, weighted by their discounted losses. */
export interface Level {
  /** The level by each rate, fastest first. */
  byRate: number[];
  /** The ensemble of all but the fastest, and the fastest's weight over theirs. */
  steady: number;
  fastOdds: number;
  /** The size of recent residuals, as a multiple of `noiseOf`. */
  residualScale(): number;
  /** Gives back as much of the value as was counted. */
  learn(value: number, factor: number): number;
  /** A day is missing, so what was learned before it counts for less. */
  skip(): void;
}

const LEVEL = {
  rates: [0.28, 0.09, 0.03, 0.008],
  priors: [0.2, 0.4, 0.35, 0.05],
  /** A smoother's weight is `prior * exp(-sharpness * loss)`. The loss is discounted daily, and a day adds at most 6. */
  sharpness: 0.03,
  lossDiscount: 0.997,
  mostLoss: 6,
  /** What is left of the fastest smoother's weight for each further day ahead. */
  fastDamping: 0.8,
  /** Beyond this many times the noise, a day is an outlier, and counts as if it had stopped there. */
  outlier: 2.5,
  /** Nor is anything this near to what was expected: one airport fare in an empty zone is worth several trips. */
  neverOutlying: 4,
  /** Outliers in a row on one side, this many and this large in all, are a real change: the past then fades fast. */
  changeDays: 5,
  changeSize: 25,
  keptOnChange: 0.5,
  residualRate: 0.05,
};

/** The standard deviation of a day's count: Poisson, plus a share that the whole zone has in common. */
export const noiseOf = (expected: number): number => Math.sqrt(0.1 + expected + (0.12 * expected) ** 2);

// Keeps sums above zero through a gap of years, and through days on which the service never runs.
const LEAST_EXPOSURE = 1e-6;

/** The ensemble, for a day this many days after the next. */
export function levelAhead(fast: number, steady: number, fastOdds: number, days: number): number {
  const odds = days === 2 ? fastOdds : fastOdds * LEVEL.fastDamping ** (days - 2);
  return (odds * fast + steady) / (odds + 1);
}

export function startLevel(): Level {
  const { rates, priors } = LEVEL;
  const [byRate, exposures, losses] = [rates.map(() => 0), rates.map(() => 0), rates.map(() => 0)];
  const weights = [...priors];
  let [variance, seen] = [1, 0];
  let run = { days: 0, size: 0 };

  const reweigh = (value: number, factor: number, noise: number): void => {
    for (let at = 0; at < rates.length; at++) {
      const residual = (value - byRate[at]! * factor) / noise;
      losses[at] = losses[at]! * LEVEL.lossDiscount + Math.min(residual * residual, LEVEL.mostLoss);
    }
    const least = Math.min(...losses);
    for (let at = 0; at < rates.length; at++)
      weights[at] = priors[at]! * Math.exp(LEVEL.sharpness * (least - losses[at]!));
  };

  const absorb = (value: number, factor: number, kept: number): void => {
    let [sum, total] = [0, 0];
    for (let at = 0; at < rates.length; at++) {
      const past = Math.max(LEAST_EXPOSURE, exposures[at]! * (1 - rates[at]!) * kept);
      exposures[at] = past + factor;
      byRate[at] = (byRate[at]! * past + value) / exposures[at]!;
      if (at === 0) continue;
      sum += weights[at]! * byRate[at]!;
      total += weights[at]!;
    }
    level.steady = sum / total;
    level.fastOdds = weights[0]! / total;
  };

  const level: Level = {
    byRate,
    steady: 0,
    fastOdds: 0,
    residualScale: () => Math.sqrt(variance),
    learn(value, factor) {
      if (seen++ < 7) {
        absorb(value, factor, 1);
        return value;
      }
      const expected = levelAhead(byRate[0]!, level.steady, level.fastOdds, 2) * factor;
      const noise = noiseOf(expected);
      const residual = (value - expected) / noise;
      const reach = Math.max(LEVEL.outlier * noise, LEVEL.neverOutlying);
      const outlying = Math.abs(value - expected) > reach;
      if (!outlying || residual * run.size < 0) run = { days: 0, size: 0 };
      if (outlying) run = { days: run.days + 1, size: run.size + residual };
      variance += LEVEL.residualRate * (Math.min(residual * residual, 25) - variance);
      const changed = run.days >= LEVEL.changeDays && Math.abs(run.size) >= LEVEL.changeSize;
      const counted = changed ? value : clamp(value, expected - reach, expected + reach);
      reweigh(counted, factor, noise);
      absorb(counted, factor, changed ? LEVEL.keptOnChange : 1);
      return counted;
    },
    skip: () => absorb(0, 0, 1),
  };
  return level;
}
