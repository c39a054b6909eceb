// A predictive distribution, as its quantiles at fixed levels. Answers and backtests read any level from those.
import { InputError } from "../errors.ts";

export const LEVELS = [0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.975, 0.99];
export const MEDIAN = LEVELS.indexOf(0.5);
const MOST_ASKED = 20;

/** Counts have whole quantiles. Both are never negative, and may be exactly zero. */
export type Support = "counts" | "amounts";

export interface Distribution {
  mean: number;
  lower: number;
  upper: number;
  /** At each of LEVELS, never decreasing. Those of counts are rounded only when they are read. */
  grid: number[];
}

/** What an ensemble's members that have quantiles of their own say of one example. */
export interface OwnQuantiles {
  /** Their share of the weight. */
  share: number;
  /** At each of LEVELS: each one's quantile less its mean, times its share, summed. */
  deviations: number[];
}

/** The examples whose prediction was near `mean`. Small counts are skewed, each size in its own way. */
export interface Bin {
  mean: number;
  /** The share whose actual value was zero. */
  zeros: number;
  /** At each of LEVELS. */
  scores: number[];
}

export interface QuantileTable {
  pooled: Bin[];
  strata: Record<number, Bin[]>;
}

const logit = (level: number): number => Math.log(level / (1 - level));
export const hundredths = (value: number): number => Math.round(100 * value) / 100;

/** Linear in the logit of the level, which is exact for a logistic distribution. Past the grid's ends it goes on so. */
export function interpolated(grid: number[], level: number): number {
  const next = LEVELS.findIndex((each) => each >= level);
  if (LEVELS[next] === level) return grid[next]!;
  const above = next < 0 ? LEVELS.length - 1 : Math.max(1, next);
  const [from, to] = [logit(LEVELS[above - 1]!), logit(LEVELS[above]!)];
  return grid[above]! - ((to - logit(level)) / (to - from)) * (grid[above]! - grid[above - 1]!);
}

export function quantileOf(grid: number[], level: number, support: Support): number {
  const value = interpolated(grid, level);
  return support === "counts" ? Math.round(value) : hundredths(value);
}

/** The fields `q0.1` and so on. */
export const quantileFields = (grid: number[] | undefined, levels: number[], support: Support, prefix = ""): object =>
  Object.fromEntries(levels.map((level) => [`${prefix}q${level}`, grid ? quantileOf(grid, level, support) : null]));

export const quantileColumns = (levels: number[] = [], prefix = ""): Record<string, "DOUBLE"> =>
  Object.fromEntries(levels.map((level) => [`${prefix}q${level}`, "DOUBLE"]));

/** For a prediction that has only an interval: logistic on each side, with a count's zeros as likely as Poisson's. */
export function assumedGrid(mean: number, lower: number, upper: number, level: number, support: Support): number[] {
  const reach = logit((1 + level) / 2);
  const whole = support === "counts" && Math.ceil(lower) <= upper;
  return LEVELS.map((each) => {
    const share = logit(each) / reach;
    const isZero = support === "counts" && each <= Math.exp(-mean);
    const value = isZero ? 0 : Math.max(0, mean + share * (share < 0 ? mean - lower : upper - mean));
    if (!whole) return hundredths(value);
    const inside = Math.min(Math.floor(upper), Math.max(Math.ceil(lower), value));
    return hundredths(
      Math.abs(share) < 1 - 1e-9 ? inside : share < 0 ? Math.min(value, inside) : Math.max(value, inside),
    );
  });
}

/** Levels as a user writes them, such as "0.1,0.9". */
export function parseLevels(text: string | undefined): number[] {
  if (text === undefined) return [];
  const levels = text.split(",").map((each) => (/^\s*0?\.\d{1,4}\s*$/.test(each) ? Number(each) : Number.NaN));
  const [least, most] = [LEVELS[0]!, LEVELS.at(-1)!];
  if (levels.length > MOST_ASKED || !levels.every((level) => level >= least && level <= most))
    throw new InputError(`quantiles: give up to ${MOST_ASKED} levels from ${least} to ${most}, such as 0.1,0.9.`);
  return [...new Set(levels)].sort((a, b) => a - b);
}
