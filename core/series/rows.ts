// The one shape in which every series predictor answers.
import type { PlaceKind } from "../intake/tables.ts";
import { distributionOf } from "../learning/distribution.ts";
import type { Predicted } from "../learning/model.ts";
import { quantileFields, quantileOf, type Support } from "../learning/quantiles.ts";
import { type EffectFields, effectOf } from "./covariates/answers.ts";

export interface SeriesRow extends EffectFields {
  series: string;
  target: string;
  support: Support;
  /** The step's local start. */
  time: number;
  /** In the predictor's unit of horizons. */
  horizon: number;
  mean: number;
  lower: number;
  upper: number;
  /** At each of LEVELS. Any other level is read from these. */
  quantiles: number[];
  /** In a backtest. */
  actual?: number;
}

export interface NamedSeries {
  series: string;
  name: string | null;
  borough: string | null;
}

/** Some boroughs, whose series are totalled. */
export interface Area {
  slug: string;
  name: string;
  /** Slugs. The empty one stands for series that have no borough. */
  boroughs: string[];
  kind: "borough" | "combined";
}

/** What holds for all of a set of rows. */
export interface About {
  model_version: string;
  /** By the wall clock, in epoch milliseconds. */
  issued_at: number;
  step_minutes: number;
  places: PlaceKind | null;
}

export interface Summary extends About {
  /** The local start of the newest complete step. */
  origin: number;
  /** The local starts of the predicted steps, and of those that have actual values. */
  times: number[];
  past_times: number[];
  notice: string | null;
  covariate_notice?: string | undefined;
  interval_level: number;
  targets: string[];
  areas: Area[];
}

export interface SeriesRecord extends NamedSeries {
  /** By target, at each of `past_times`. Null is a gap in the data. */
  actuals: Record<string, (number | null)[]>;
  /** Each target's are in order of time. */
  rows: SeriesRow[];
}

/** All that one version predicts from one origin. */
export interface Issue {
  summary: Summary;
  series: SeriesRecord[];
  /** An area's slug is its series. */
  totals: SeriesRecord[];
}

export const roundTo = (value: number, decimals = 3): number => Math.round(value * 10 ** decimals) / 10 ** decimals;

/** `causes` is what answers call the version's covariates. */
export function* seriesRows(
  all: Predicted[],
  { decimals, causes }: { decimals?: Record<string, number> | undefined; causes?: string[] | undefined },
): Generator<SeriesRow> {
  for (const predicted of all) {
    const { targetModel, examples } = predicted;
    const { target, support = "amounts" } = targetModel;
    const digits = decimals?.[target];
    for (let row = 0; row < examples.count; row++) {
      const { mean, lower, upper, grid } = distributionOf(predicted, row);
      yield {
        series: examples.place[row]!,
        target,
        support,
        time: examples.time[row]!,
        horizon: examples.horizon[row]!,
        mean: roundTo(mean, digits),
        lower: roundTo(lower, digits),
        upper: roundTo(upper, digits),
        quantiles: grid,
        actual: examples.actual[row]!,
        ...effectOf(predicted, row, causes),
      };
    }
  }
}

export const medianOf = ({ quantiles, support }: SeriesRow): number => quantileOf(quantiles, 0.5, support);

/** What answers show beside a mean: the median, the interval, and a field for each level that was asked for. */
export const distributionFields = (row: SeriesRow, levels: number[]): Record<"median" | "lower" | "upper", number> => ({
  median: medianOf(row),
  lower: row.lower,
  upper: row.upper,
  ...quantileFields(row.quantiles, levels, row.support),
});

/** A number for TLC zones. ZIP codes and a user's own ids stay text. */
export const zoneIdOf = (series: string, { places }: Pick<About, "places">): number | string =>
  places === "tlc" ? Number(series) : series;
export const zoneIdType = (places: PlaceKind | null): string => (places === "tlc" ? "BIGINT" : "VARCHAR");
