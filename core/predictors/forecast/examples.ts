import { collectExamples, type Example, type Examples } from "../../learning/examples.ts";
import type { ExampleRequest } from "../../learning/learner.ts";
import type { TargetModel } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import { ceilTo, DAY, type Span } from "../../time/clock.ts";
import { dayOf, HORIZON_DAYS, type Target, timeOf } from "./days.ts";
import { baselineOf, FEATURES, featuresOf, type Question } from "./features.ts";
import { type Past, pastOf } from "./past.ts";
import type { ForecastStatistics } from "./statistics.ts";

/** The `pool` of a candidate that learns from every zone, not just its target model's. */
export const ALL_ZONES = "all";

/** Intervals are calibrated apart for zones of at least ten trips a day, of at least one, and of fewer. */
export const STRATA = { busy: 0, quiet: 1, sparse: 2 } as const;

const MOST_FIT_EXAMPLES = { own: 12_000, pooled: 40_000 };
// In trips a day. Under the first there is nothing to learn but noise; under the second a zone is sampled more thinly.
const FIT_LEVELS = { least: 0.5, full: 20 };
const SETTLING_DAYS = 7;

const zonesIn = (past: Past, { part }: TargetModel): number[] =>
  past.days.zones.flatMap(({ group }, zone) => (group === part ? [zone] : []));

function exampleOf(past: Past, question: Question, smoothed: number): Example {
  const { target, zone, origin, ahead } = question;
  const level = past.outlooks.trips[origin]!.level[zone]!;
  return {
    features: featuresOf(past, question),
    place: past.days.zones[zone]!.place,
    time: timeOf(past.days, origin + ahead),
    horizon: ahead + 1,
    actual: past.days[target][origin + ahead]?.[zone] ?? Number.NaN,
    baseline: baselineOf(past, question),
    offset: smoothed,
    // Models learn a relative correction. Above zero only so that it can be divided by.
    scale: Math.max(smoothed, 1e-9),
    weight: smoothed > 0 && level >= FIT_LEVELS.least ? level / Math.sqrt(1 + 0.025 * level) : 0,
    stratum: level >= 10 ? STRATA.busy : level >= 1 ? STRATA.quiet : STRATA.sparse,
  };
}

/** Every zone of the target model on each of the days `wanted` among the seven from each origin. */
function windowExamples(
  past: Past,
  targetModel: TargetModel,
  origins: number[],
  wanted: (day: number) => boolean,
): Examples {
  const target = targetModel.target as Target;
  const all = zonesIn(past, targetModel);
  const examples = collectExamples(FEATURES, origins.length * HORIZON_DAYS * all.length);
  for (const origin of origins) {
    const zones = all.filter((zone) => past.days.fromTable || past.mean("trips", zone, origin, origin) > 0);
    for (let ahead = 0; ahead < HORIZON_DAYS; ahead++) {
      if (!wanted(origin + ahead)) continue;
      const smoothed = past.smoothed(target, origin, ahead);
      for (const zone of zones) examples.add(exampleOf(past, { target, zone, origin, ahead }, smoothed[zone]!));
    }
  }
  return examples.done();
}

/** The seven days after the newest complete one. */
export const comingExamples = (past: Past, targetModel: TargetModel): Examples =>
  windowExamples(past, targetModel, [past.days.trips.length], () => true);

function scoreExamples(past: Past, targetModel: TargetModel, span: Span, unfinished: boolean): Examples {
  const series = past.days[targetModel.target as Target];
  const origins: number[] = [];
  const first = dayOf(past.days, ceilTo(Math.max(span.from, 0), DAY));
  const end = Math.min(series.length, dayOf(past.days, span.to));
  for (let day = first; day + (unfinished ? 1 : HORIZON_DAYS) <= end; day += HORIZON_DAYS) {
    if (day > 0 && past.knownDays(targetModel.target as Target, day) > 0) origins.push(day);
  }
  return windowExamples(past, targetModel, origins, (day) => day < end && series[day] !== undefined);
}

/** A sample from every origin, thinner for quiet zones, and weighted to make up for that. */
function fitExamples(past: Past, targetModel: TargetModel, span: Span, pooled: boolean): Examples {
  const target = targetModel.target as Target;
  const series = past.days[target];
  const zones = pooled ? [...past.days.zones.keys()] : zonesIn(past, targetModel);
  const end = Math.min(series.length, dayOf(past.days, span.to));
  const origins = Array.from({ length: Math.max(0, end) }, (_, day) => day).filter(
    (day) => day >= dayOf(past.days, span.from) && series[day - 1] && past.knownDays(target, day) >= SETTLING_DAYS,
  );
  const claimOf = (origin: number, zone: number): number => {
    const level = past.outlooks.trips[origin]!.level[zone]!;
    return level < FIT_LEVELS.least ? 0 : Math.min(1, level / FIT_LEVELS.full);
  };
  let claims = 0;
  for (const origin of origins) for (const zone of zones) claims += HORIZON_DAYS * claimOf(origin, zone);
  const generosity = MOST_FIT_EXAMPLES[pooled ? "pooled" : "own"] / Math.max(1, claims);

  const examples = collectExamples(FEATURES);
  // Steps of the golden ratio fall evenly, and never in step with the week or the zones.
  let draw = 0;
  for (const origin of origins) {
    for (let ahead = 0; ahead < HORIZON_DAYS && origin + ahead < end; ahead++) {
      if (!series[origin + ahead]) continue;
      for (const zone of zones) {
        const chance = Math.min(1, generosity * claimOf(origin, zone));
        const expected = past.outlooks[target][origin]!.expected[ahead]![zone]!;
        draw = (draw + 0.6180339887) % 1;
        if (draw >= chance || expected < FIT_LEVELS.least) continue;
        // The plain expected value, or the models would learn to undo its concentration.
        const next = exampleOf(past, { target, zone, origin, ahead }, expected * past.unit(target, origin));
        examples.add({ ...next, weight: (next.weight! * Math.min(1, generosity)) / chance });
      }
    }
  }
  return examples.done();
}

export async function examplesOf(history: History, request: ExampleRequest<ForecastStatistics>): Promise<Examples> {
  const { targetModel, statistics, span, purpose, pool, unfinished = false } = request;
  const past = await pastOf(history, statistics.since);
  return purpose === "fit"
    ? fitExamples(past, targetModel, span, pool === ALL_ZONES)
    : scoreExamples(past, targetModel, span, unfinished);
}
