// An ensemble is the weighted mean of its members' means, and of their quantiles.
import { joinColumns } from "./columns.ts";
import type { Examples } from "./examples.ts";
import { BASELINE, type Forecast, type Forecaster, UNCORRECTED, uncorrected } from "./forecaster.ts";
import type { Candidate, Ensemble, TargetModel } from "./model.ts";
import type { OwnQuantiles } from "./quantiles.ts";
import { REGRESSOR, regressor, type Training } from "./regressor.ts";

/** An ensemble's forecast, before calibration. */
export interface Combined {
  point: Float64Array;
  /** Absent where no member has any. */
  own?: (OwnQuantiles | undefined)[] | undefined;
}

export interface Weighted {
  weight: number;
  forecast: Forecast;
}

const isForecaster = (candidate: Candidate | Forecaster): candidate is Forecaster => "predict" in candidate;

/** Those that the target model's ensembles may name. */
export const forecastersOf = ({ candidates, neutral }: TargetModel, training: Training): Forecaster[] => [
  ...candidates.map((candidate) => (isForecaster(candidate) ? candidate : regressor(candidate, training))),
  uncorrected(neutral),
  BASELINE,
];

export const kindOf = ({ name, kind = name }: Forecaster): string => kind;

/** The forecaster that serves a stored member. Undefined if the target model has none of that kind now. */
export const forecasterOfKind = ({ candidates, neutral }: TargetModel, kind: string): Forecaster | undefined =>
  [REGRESSOR, uncorrected(neutral), BASELINE, ...candidates.filter(isForecaster)].find((each) => kindOf(each) === kind);

/** Weights that sum to 1: what an ensemble leaves goes to the uncorrected forecast. Null is the baseline. */
export function weightsOf(ensemble: Ensemble | null): [name: string, weight: number][] {
  const weights = Object.entries(ensemble ?? { [BASELINE.name]: 1 });
  const left = weights.reduce((rest, [, weight]) => rest - weight, 1);
  return Math.abs(left) < 1e-9 ? weights : [...weights, [UNCORRECTED, left]];
}

export const within = (value: number, [least, most]: TargetModel["bounds"]): number =>
  Math.min(most, Math.max(least, value));

function ownQuantilesOf(members: Weighted[], row: number, answered: number): OwnQuantiles | undefined {
  let own: OwnQuantiles | undefined;
  for (const { weight, forecast } of members) {
    const [mean, quantiles, share] = [forecast.mean[row]!, forecast.quantiles?.[row], weight / answered];
    if (!quantiles || Number.isNaN(mean) || !(share > 0)) continue;
    const deviations = quantiles.map((quantile, at) => (own?.deviations[at] ?? 0) + share * (quantile - mean));
    own = { share: (own?.share ?? 0) + share, deviations };
  }
  return own;
}

/** An example that no member answers for gets the uncorrected forecast. */
export function combine({ bounds, neutral = 0 }: TargetModel, examples: Examples, members: Weighted[]): Combined {
  const point = new Float64Array(examples.count);
  const own: Combined["own"] = members.some(({ forecast }) => forecast.quantiles) ? [] : undefined;
  for (let row = 0; row < examples.count; row++) {
    let [sum, answered] = [0, 0];
    for (const { weight, forecast } of members) {
      if (Number.isNaN(forecast.mean[row])) continue;
      sum += weight * forecast.mean[row]!;
      answered += weight;
    }
    point[row] = within(answered ? sum / answered : examples.offset[row]! + examples.scale[row]! * neutral, bounds);
    own?.push(ownQuantilesOf(members, row, answered));
  }
  return { point, own };
}

/** One forecast of the examples of several, in turn. */
export function joinForecasts(parts: Forecast[]): Forecast {
  const { mean } = joinColumns([{ mean: new Float64Array() }, ...parts]);
  if (!parts.some(({ quantiles }) => quantiles)) return { mean };
  return { mean, quantiles: parts.flatMap((part) => Array.from(part.mean, (_, row) => part.quantiles?.[row])) };
}
