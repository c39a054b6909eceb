// The stream's function opens no history, so publishing leaves it the covariates of the days around the newest reading.
import { isWeather } from "../../intake/covariates/weather-columns.ts";
import { covariateOf } from "../../panel/covariates.ts";
import type { Covariate, History } from "../../panel/history.ts";
import { FRESH_FOR } from "../../series/covariates/known.ts";
import { getJson, type Lake, putJson } from "../../stores/lake.ts";
import { DAY, MINUTE, type Span, WEEK } from "../../time/clock.ts";
import { covariatesToLearn } from "./covariates.ts";
import type { SpeedStatistics } from "./statistics.ts";
import { trainingWindow } from "./training-window.ts";

interface Stored {
  format: 1;
  covariates: Omit<Covariate, "at">[];
}

const KEPT_FOR = MINUTE;

const keyOf = (dataset: string): string => `${dataset}/speed-covariates.json`;

const loaded = new WeakMap<Lake, Map<string, { at: number; covariates: Covariate[] }>>();

/** Those that the version reads, and those that a version in shadow may. Undefined if there are none to look for. */
export async function currentCovariates(
  history: History,
  { covariates: read = [] }: SpeedStatistics,
): Promise<{ span: Span; all: Covariate[] } | undefined> {
  const names = new Set([...read, ...(await covariatesToLearn(history))]);
  if (names.size === 0) return undefined;
  const end = history.clock.toLocal((await trainingWindow(history)).end);
  const span = { from: end - DAY, to: end + WEEK };
  return { span, all: (await history.covariates(span)).filter(({ name }) => names.has(name)) };
}

export async function publishCovariates(
  history: History,
  statistics: SpeedStatistics,
  lake: Lake,
): Promise<Covariate[]> {
  const current = await currentCovariates(history, statistics);
  if (!current) return [];
  const { span, all } = current;
  const covariates = all.map(({ name, place, values }) => ({
    name,
    place,
    // An older weather forecast would be stale for any reading to come.
    values: values.filter(
      ([, known, , isForecast]) => !(isForecast && isWeather(name) && known! < span.from - FRESH_FOR),
    ),
  }));
  await putJson(lake, keyOf(history.dataset), { format: 1, covariates } satisfies Stored);
  loaded.get(lake)?.delete(history.dataset);
  return all;
}

export async function liveCovariates(
  lake: Lake,
  dataset: string,
  { covariates }: SpeedStatistics,
): Promise<Covariate[]> {
  if (!covariates) return [];
  const own = loaded.get(lake) ?? loaded.set(lake, new Map()).get(lake)!;
  if (!(Date.now() - (own.get(dataset)?.at ?? 0) < KEPT_FOR)) {
    const stored = await getJson<Stored>(lake, keyOf(dataset));
    own.set(dataset, { at: Date.now(), covariates: stored?.covariates.map(covariateOf) ?? [] });
  }
  return own.get(dataset)!.covariates;
}
