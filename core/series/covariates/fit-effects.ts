// A time-stratified design: each step is compared with the same time of the week in the weeks around it.

import { isWeather } from "../../intake/covariates/weather-columns.ts";
import { isSum, isZeroIfAbsent, type Measure } from "../../kinds/measure.ts";
import { completeSpans, readDense, stepsOf, unmeasuredSpans } from "../../panel/dense.ts";
import type { Covariate, History } from "../../panel/history.ts";
import { DAY, floorTo, HOUR, WEEK } from "../../time/clock.ts";
import { dayKindOf } from "../../time/day-kinds.ts";
import { holidaysOf } from "../../time/holidays.ts";
import { withoutSpans } from "../../time/spans.ts";
import { type Known, knownOf, LOOKBACK, sourcesFor } from "./known.ts";
import type { Observation } from "./regression.ts";
import { STRATUM, selectCovariates } from "./selection.ts";
import { type Range, termsOf } from "./terms.ts";

/** What a version has learned of one covariate. Its effect is `exp(sum(coefficient * (term - centre)))`. */
export interface Effect {
  name: string;
  /** Absent for weather. */
  range?: Range | undefined;
  sparse: boolean;
  terms: Record<string, { coefficient: number; centre: number }>;
}

const FIT = {
  mostSteps: 9000,
  longest: 5 * 365 * DAY,
  fewestDays: 14,
  mostPlaces: 20,
  mostCovariates: 12,
};

/** The city's total, or one place that has covariates of its own. */
interface Unit {
  place: string | null;
  counts: Float64Array;
}

const sumOf = (values: Iterable<number>): number => [...values].reduce((sum, value) => sum + (value || 0), 0);

function unitsOf(series: Map<string, Float64Array[]>, covariates: Covariate[], steps: number): Unit[] {
  const apart = new Set(covariates.map(({ place }) => place));
  const rest = new Float64Array(steps);
  const own: Unit[] = [];
  for (const [place, [counts]] of series) {
    if (apart.has(place)) own.push({ place, counts: counts! });
    else for (let at = 0; at < steps; at++) rest[at]! += counts![at]!;
  }
  const busiest = own.map((unit) => ({ unit, total: sumOf(unit.counts) })).sort((a, b) => b.total - a.total);
  return [{ place: null, counts: rest }, ...busiest.slice(0, FIT.mostPlaces).map(({ unit }) => unit)];
}

/** Undefined if too little of it is known, or it never varies. */
function describe(
  name: string,
  all: Covariate[],
  units: Unit[],
  hours: number[],
  asOf: number,
): Omit<Effect, "terms"> | undefined {
  const values = units.flatMap(({ place }) => {
    const known = knownOf(name, sourcesFor(all, name, place), false);
    return hours.map((hour) => known.value(hour, asOf));
  });
  const seen = values.filter((value) => !Number.isNaN(value));
  if (isWeather(name)) return seen.length >= 24 * FIT.fewestDays ? { name, sparse: false } : undefined;
  const first = values.findIndex((value) => !Number.isNaN(value));
  const since = values.findLastIndex((value) => !Number.isNaN(value)) + 1 - first;
  const isFlag = seen.every((value) => value === 0 || value === 1);
  const sparse = isFlag || seen.length < since / 2;
  const [least, most] = [Math.min, Math.max].map((pick) => seen.reduce((a, b) => pick(a, b), sparse ? 0 : seen[0]!));
  return most! > least! ? { name, sparse, range: { least: least!, most: most! } } : undefined;
}

/** From the steps before `before`, and the covariates as they were known then. Effects are factors on a rate, so a level has none. */
export async function fitEffects(history: History, measure: Measure, step: number, before: number): Promise<Effect[]> {
  if (!isSum(measure) || !isZeroIfAbsent(measure)) return [];
  const unmeasured = await unmeasuredSpans(history, measure, { from: before - FIT.longest, to: before });
  const complete = withoutSpans(completeSpans(history, step, before - FIT.longest), unmeasured)
    .map(({ from, to }) => ({ from, to: Math.min(to, floorTo(before, step)) }))
    .filter(({ from, to }) => from < to);
  const first = stepsOf(complete, step).slice(-FIT.mostSteps)[0];
  const all = first === undefined ? [] : await history.covariates({ from: first - LOOKBACK, to: before });
  if (all.length === 0) return [];
  const spans = complete.filter(({ to }) => to > first!).map(({ from, to }) => ({ from: Math.max(from, first!), to }));
  const { time, series } = await readDense(history, { measures: [measure], step, spans });
  const units = unitsOf(series, all, time.length);
  const hours = stepsOf(
    spans.map(({ from, to }) => ({ from: floorTo(from, HOUR), to: floorTo(to, HOUR) })),
    HOUR,
  );
  const names = [...new Set(all.map(({ name }) => name))].sort((a, b) => Number(isWeather(b)) - Number(isWeather(a)));
  const described = names
    .flatMap((name) => describe(name, all, units, hours, before) ?? [])
    .slice(0, FIT.mostCovariates);
  if (described.length === 0) return [];

  const columns = described.flatMap((effect, owner) =>
    termsOf(effect.name, step, effect.range).map((term) => ({ term, owner })),
  );
  const isHoliday = await holidaysOf(history.holidays);
  const own = Math.max(1, Math.round(step / HOUR));
  const grouped = units.flatMap(({ place, counts }) => {
    const known = described.map(({ name, sparse }): Known => knownOf(name, sourcesFor(all, name, place), sparse));
    const steps = [...time.keys()].filter(
      (at) =>
        dayKindOf(time[at]!, isHoliday) === "ordinary" &&
        (step > HOUR || history.clock.instantsOf(time[at]!).length === 1) &&
        known.some(
          (each, owner) => described[owner]!.sparse || !Number.isNaN(each.value(floorTo(time[at]!, HOUR), before)),
        ),
    );
    const strata = Map.groupBy(steps, (at) => floorTo(time[at]!, STRATUM) + (time[at]! % WEEK));
    return [...strata.values()].map((alike) => {
      const mean = sumOf(alike.map((at) => counts[at]!)) / alike.length;
      // No trips at all in a busy step is a closure.
      return alike
        .filter((at) => counts[at]! > 0 || mean < 30)
        .map((at): Observation => {
          const means = known.map((each) => each.meanOver(time[at]! + step, before));
          const regressors = columns.map(({ term, owner }) => term.value(means[owner]!, own));
          return { count: counts[at]!, regressors, day: Math.floor(time[at]! / DAY) };
        });
    });
  });
  const strata = grouped.filter((stratum) => stratum.length > 1 && stratum.some(({ count }) => count > 0));
  if (strata.length === 0) return [];
  const observations = strata.flat();
  const centres = columns.map((_, at) => {
    const seen = observations.map(({ regressors }) => regressors[at]!).filter((value) => !Number.isNaN(value));
    return sumOf(seen) / (seen.length || 1);
  });
  for (const each of observations) each.regressors = each.regressors.map((value, at) => value - centres[at]! || 0);

  const priors = columns.map(({ term }) => ({ mean: term.priorMean ?? 0, deviation: term.priorDeviation }));
  const { kept, coefficients } = selectCovariates(
    strata,
    priors,
    columns.map(({ owner }) => described[owner]!.name),
  );
  const short = (value: number): number => Number(value.toFixed(5));
  const termsFor = (owner: number): Effect["terms"] =>
    Object.fromEntries(
      columns.flatMap((column, at) =>
        column.owner === owner
          ? [[column.term.name, { coefficient: short(coefficients[at]!), centre: short(centres[at]!) }]]
          : [],
      ),
    );
  return described.map((effect, owner) => ({ ...effect, terms: termsFor(owner) })).filter(({ name }) => kept.has(name));
}
