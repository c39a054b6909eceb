import { bandFor, calibrate } from "../../learning/calibration.ts";
import { featureOf } from "../../learning/examples.ts";
import type { Model, Predicted } from "../../learning/model.ts";
import { assumedGrid } from "../../learning/quantiles.ts";
import { effectOnTotal } from "../../series/covariates/answers.ts";
import type { Output } from "../../series/output.ts";
import { type Area, roundTo, type SeriesRow } from "../../series/rows.ts";
import type { SeriesInfo } from "../../series/view.ts";
import { BANDS, bandAt, NEAR_DAYS } from "./bands.ts";
import { DECIMALS, TARGETS, type Target } from "./measures.ts";
import { sumOf } from "./vectors.ts";
import { areasOf, slugOf } from "./zones.ts";

/** The sum of some zones on one day. A model's extras are these, by borough, for its validation windows. */
export interface DaySum {
  target: Target;
  /** The borough's slug; empty for zones that have none. */
  borough: string;
  time: number;
  /** In days. Within the first week, if absent. */
  horizon?: number;
  predicted: number;
  actual: number;
  /** What the error's variance would be if the zones erred independently. */
  variance: number;
  ordinary: boolean;
  /** The standard deviation that a shock or a covariate adds, which all its zones share. 0 if absent. */
  shared?: number;
}

// Weather and days off move every zone at once, by about this share. Past the first week, so does a daily drift.
const SHARED_ERROR = { ordinary: 0.05, special: 0.1, drift: 0.01 };

const ADDED = ["predicted", "actual", "variance", "shared"] as const;

function addUp(sums: DaySum[], keyOf: (sum: DaySum) => string): DaySum[] {
  return [...Map.groupBy(sums, keyOf).values()].map((alike) => {
    const totals = ADDED.map((field) => [field, sumOf(alike.map((sum) => sum[field] ?? 0))]);
    return { ...alike[0]!, ...Object.fromEntries(totals) };
  });
}

export function boroughSums(predicted: Predicted[], zones: SeriesInfo[]): DaySum[] {
  const boroughOf = new Map(zones.map(({ place, borough }) => [place, slugOf(borough ?? "")]));
  const single = predicted.flatMap(({ targetModel, examples, estimates }) =>
    examples.place.map((place, row): DaySum => {
      const target = targetModel.target as Target;
      return {
        target,
        borough: boroughOf.get(place) ?? "",
        time: examples.time[row]!,
        horizon: examples.horizon[row]!,
        // As published, so that a total is exactly the sum of its rows.
        predicted: roundTo(estimates.point[row]!, DECIMALS[target]),
        actual: examples.actual[row]!,
        variance: targetModel.errorScale(estimates.point[row]!, examples, row) ** 2,
        ordinary: featureOf(examples, row, "day_kind") === 0,
        shared: estimates.point[row]! * examples.uncertainty[row]!,
      };
    }),
  );
  return addUp(single, ({ target, time, horizon, borough }) => `${target} ${time} ${horizon} ${borough}`);
}

function errorScaleOf({ predicted, variance, ordinary, horizon = 1, shared = 0 }: DaySum): number {
  const drift = Math.max(0, horizon - NEAR_DAYS) * (SHARED_ERROR.drift * predicted) ** 2;
  return Math.sqrt(variance + (SHARED_ERROR[ordinary ? "ordinary" : "special"] * predicted) ** 2 + drift + shared ** 2);
}

/**
 * How many error scales hold the level's share of these days' errors. A few months of days that err in runs say little of
 * either tail alone, so both sides get one reach, and a calm season cannot bring it under what the scale assumes.
 */
function reachOf(validated: DaySum[], level: number): number {
  const assumed = bandFor(calibrate([], level), 0, 1, level).upper;
  const sizes = Float64Array.from(validated, (day) => Math.abs(day.actual - day.predicted) / errorScaleOf(day)).sort();
  return Math.max(assumed, sizes[Math.ceil(level * (sizes.length + 1)) - 1] ?? sizes.at(-1) ?? 0);
}

/** An area's total for each day of `sums`, with an interval calibrated on its own validated totals at that distance. */
export function totalsOf(
  area: Area,
  sums: DaySum[],
  model: Pick<Model, "extras" | "conformalFactor">,
  level: number,
): SeriesRow[] {
  const validated = Object.values(model.extras).flatMap((part) => (part ?? []) as DaySum[]);
  const totals: SeriesRow[] = [];
  for (const target of TARGETS) {
    const byDay = (all: DaySum[]): DaySum[] =>
      addUp(
        all.filter((sum) => sum.target === target && area.boroughs.includes(sum.borough)),
        ({ time, horizon }) => `${time} ${horizon}`,
      );
    const byBand = Map.groupBy(byDay(validated), ({ horizon = 1 }) => bandAt(horizon));
    for (const day of byDay(sums)) {
      const band = bandAt(day.horizon ?? 1);
      const { first, last, intervalFactor = 1 } = BANDS[band]!;
      const adapted = model.conformalFactor({ target, horizons: [first, last] });
      const multiple = reachOf(byBand.get(band) ?? [], level) * adapted * intervalFactor;
      const reach = multiple * errorScaleOf(day);
      const { time, horizon = 1, predicted } = day;
      const [mean, lower, upper] = [predicted, Math.max(0, predicted - reach), predicted + reach];
      const support = target === "trips" ? "counts" : "amounts";
      const rounded = (value: number): number => roundTo(value, DECIMALS[target]);
      totals.push({
        ...{
          series: area.slug,
          target,
          time,
          horizon,
          mean: rounded(mean),
          lower: rounded(lower),
          upper: rounded(upper),
        },
        support,
        // A sum has an interval, and no residuals of its own.
        quantiles: assumedGrid(mean, lower, upper, level, support),
      });
    }
  }
  return totals.sort((a, b) => a.time - b.time);
}

export const areaTotals: Output["totals"] = ({ frame, model, predicted }, rows, level) => {
  const sums = boroughSums(predicted, frame.series);
  const boroughOf = new Map(frame.series.map(({ place, borough }) => [place, slugOf(borough ?? "")]));
  const affected = rows.filter(({ target }) => target === "trips");
  const byDay = Map.groupBy(affected, ({ time }) => time);
  return areasOf(frame.series).map((area) => {
    const within = (time: number): SeriesRow[] =>
      byDay.get(time)!.filter(({ series }) => area.boroughs.includes(boroughOf.get(series)!));
    const totals = totalsOf(area, sums, model, level);
    return {
      area,
      rows: totals.map((day) => (day.target === "trips" ? { ...day, ...effectOnTotal(within(day.time)) } : day)),
    };
  });
};
