// A forecaster that reads the series themselves, and no features: a pretrained network, or a classical method.
import { InputError } from "../errors.ts";
import { type Examples, madeFrom } from "../learning/examples.ts";
import type { Forecast, Forecaster } from "../learning/forecaster.ts";
import { LEVELS } from "../learning/quantiles.ts";
import type { Task } from "./examples.ts";
import { inHorizonUnits } from "./layout.ts";
import { shift } from "./timeline.ts";
import type { SeriesView } from "./view.ts";

/** One series as of one origin, and the later steps to predict. */
export interface SeriesQuery {
  past: SeriesView;
  steps: number[];
}

export interface StepForecast {
  mean: number;
  /** At each of QUANTILE_LEVELS. */
  quantiles?: readonly number[] | undefined;
}

export interface SeriesForecaster {
  name: string;
  /** For each query, a forecast of each of its steps. Undefined leaves a query, or a step, to the other forecasters. */
  forecast(queries: SeriesQuery[]): Promise<Answer[]> | Answer[];
}

type Answer = (StepForecast | undefined)[] | undefined;

/** The examples by series and origin, so that one run of a model answers all of an origin's horizons. */
function queriesOf(examples: Examples, { declared, frame, target }: Task): (SeriesQuery & { rows: number[] })[] {
  const { timeline } = frame;
  const seriesAt = new Map(frame.series.map(({ place }, at) => [place, at]));
  const stepAt = new Map(Array.from(timeline.time, (time, at) => [time, at]));
  const unitsPerStep = inHorizonUnits(declared, timeline.step, 1);
  const queries = new Map<number, SeriesQuery & { rows: number[] }>();
  for (let row = 0; row < examples.count; row++) {
    const [series, step] = [seriesAt.get(examples.place[row]!)!, stepAt.get(examples.time[row]!)!];
    const origin = shift(timeline, step, -Math.round(examples.horizon[row]! / unitsPerStep));
    const key = origin * frame.series.length + series;
    if (!queries.has(key)) queries.set(key, { past: frame.viewAt(origin).of(target, series), steps: [], rows: [] });
    queries.get(key)!.steps.push(step);
    queries.get(key)!.rows.push(row);
  }
  return [...queries.values()];
}

const isSound = ({ mean, quantiles }: StepForecast): boolean =>
  Number.isFinite(mean) && (!quantiles || (quantiles.length === LEVELS.length && quantiles.every(Number.isFinite)));

export function seriesForecaster(own: SeriesForecaster): Forecaster {
  const { name } = own;
  return {
    name,
    async predict(examples): Promise<Forecast> {
      const mean = new Float64Array(examples.count).fill(Number.NaN);
      if (examples.count === 0) return { mean };
      const task = madeFrom.get(examples) as Task;
      const queries = queriesOf(examples, task);
      const answers = await own.forecast(queries);
      if (
        answers.length !== queries.length ||
        queries.some(({ steps }, at) => answers[at] && answers[at].length !== steps.length)
      )
        throw new InputError(`The forecaster ${name} must answer each query, and each of its steps, in order.`);
      const quantiles: Forecast["quantiles"] = new Array(examples.count);
      for (const [query, { steps, rows }] of queries.entries()) {
        for (const [at, forecast] of answers[query]?.entries() ?? []) {
          if (!forecast) continue;
          if (!isSound(forecast))
            throw new InputError(
              `The forecaster ${name} must give a finite mean, with ${LEVELS.length} finite quantiles or none, and gave ${JSON.stringify(forecast)}. Give undefined where it has no forecast.`,
            );
          // Views hold rates, and autumn's repeated hour is twice as long.
          const exposure = task.frame.timeline.exposure[steps[at]!]!;
          mean[rows[at]!] = forecast.mean * exposure;
          quantiles[rows[at]!] = forecast.quantiles?.map((value) => value * exposure).sort((a, b) => a - b);
        }
      }
      return { mean, quantiles };
    },
  };
}
