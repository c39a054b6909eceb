// Weather and other covariates as features of a speed, each as it was known at the reading's time.
import { isWeather, WEATHER } from "../../intake/covariates/weather-columns.ts";
import type { Covariate, History } from "../../panel/history.ts";
import { type Known, knownOf, sourcesFor } from "../../series/covariates/known.ts";
import { type Clock, DAY, floorTo, HOUR, MINUTE } from "../../time/clock.ts";
import { trainingWindow } from "./training-window.ts";

/** Covariates that are not weather take these in order of name, so that any version's features are known by name. */
const OTHERS = ["covariate_1", "covariate_2", "covariate_3", "covariate_4"];
const FEWEST_HOURS = 14 * 24;
/** An hour's observation is known only once it has passed, so the newest may be this many hours old. */
const MOST_HOURS_OLD = 2;

const featuresOf = (slot: string): string[] => [`${slot}_now`, `${slot}_ahead`];

export const EVERY_COVARIATE_FEATURE = [...WEATHER, ...OTHERS].flatMap(featuresOf);

export function covariateFeatures(names: string[]): string[] {
  const others = names.filter((name) => !isWeather(name));
  return names.flatMap((name) => featuresOf(isWeather(name) ? name : OTHERS[others.indexOf(name)]!));
}

/** The names of those that a model fitted now may learn from. Weather needs two weeks; a flag may be rarer. */
export function covariatesToLearn(history: History): Promise<string[]> {
  return history.cached("speed covariates", async () => {
    const { hours, end } = await trainingWindow(history);
    const span = { from: history.clock.toLocal(hours[0]?.start ?? end), to: history.clock.toLocal(end) };
    const names = [...Map.groupBy(await history.covariates(span), ({ name }) => name)].flatMap(([name, own]) => {
      const known = new Set(own.flatMap(({ values }) => values.map(([hour]) => hour)));
      return known.size >= (isWeather(name) ? FEWEST_HOURS : 1) ? name : [];
    });
    return [...names.filter(isWeather), ...names.filter((name) => !isWeather(name)).slice(0, OTHERS.length)];
  });
}

/** What the examples whose targets lie in a span of instants may read. */
export function covariatesAround(history: History, from: number, to: number): Promise<Covariate[]> {
  const span = { from: Math.max(0, from - DAY), to: Math.min(to, Number.MAX_SAFE_INTEGER - DAY) + DAY };
  return history.cached(`speed covariates ${from} ${to}`, () => history.covariates(span));
}

function newestOf(known: Known, asOf: number): number {
  for (let old = 0; old <= MOST_HOURS_OLD; old++) {
    const value = known.value(floorTo(asOf, HOUR) - old * HOUR, asOf);
    if (!Number.isNaN(value)) return value;
  }
  return Number.NaN;
}

/** In the order of `covariateFeatures`. NaN is absent. */
export type CovariateValues = (sensorId: string, origin: number, horizonMinutes: number) => number[];

/** With no forecast of the target's hour, the newest value stands for it, so that observations alone can teach. */
export function covariateValues(
  names: string[] | undefined,
  all: Covariate[],
  clock: Clock,
): CovariateValues | undefined {
  if (!names) return undefined;
  const apart = new Set(all.map(({ place }) => place));
  const byPlace = new Map<string | null, Known[]>();
  return (sensorId, origin, horizonMinutes) => {
    const place = apart.has(sensorId) ? sensorId : null;
    if (!byPlace.has(place))
      byPlace.set(
        place,
        names.map((name) => knownOf(name, sourcesFor(all, name, place), false)),
      );
    const [asOf, target] = [clock.toLocal(origin), clock.toLocal(origin + horizonMinutes * MINUTE)];
    return byPlace.get(place)!.flatMap((known) => {
      const [now, ahead] = [newestOf(known, asOf), known.value(floorTo(target, HOUR), asOf)];
      return [now, Number.isNaN(ahead) ? now : ahead];
    });
  };
}
