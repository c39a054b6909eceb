import { distributionOf } from "../learning/distribution.ts";
import { localTimeOf } from "../learning/learner.ts";
import type { Prediction } from "./predict.ts";
import { covariatesUsed } from "./rows.ts";

export interface PredictionSummary {
  predictor: string;
  dataset: string;
  time_zone: string;
  model_version: string;
  interval_level: number;
  /** Why the simple baseline answered, if it did. */
  notice: string | null;
  /** The covariates that the model has learned from. */
  covariates: string[];
  covariate_notice: string | null;
}

export function summarisePrediction({ predictor, history, model, covariateNotice }: Prediction): PredictionSummary {
  return {
    predictor: predictor.name,
    dataset: history.dataset,
    time_zone: history.timeZone,
    model_version: model.version,
    interval_level: history.settings.intervalLevel,
    notice: model.notice,
    covariates: covariatesUsed({ predictor, model }),
    covariate_notice: covariateNotice ?? null,
  };
}

export interface Step {
  /** Local. */
  time: number;
  horizon: number;
  mean: number;
  lower: number;
  upper: number;
}

export interface SeriesAhead {
  id: string;
  name: string | null;
  steps: Step[];
  mean: number;
}

/** By target, each series' predicted steps. The largest come first. */
export function seriesAhead({ predictor, history, predicted, nameOf }: Prediction): Map<string, SeriesAhead[]> {
  const rows = predicted.flatMap((own) => {
    const { targetModel, examples, estimates } = own;
    return examples.place.map((id, row) => {
      const { lower, upper } = targetModel.support
        ? distributionOf(own, row)
        : { lower: estimates.lower[row]!, upper: estimates.upper[row]! };
      const time = localTimeOf(predictor, history, examples.time[row]!);
      const step = { time, horizon: examples.horizon[row]!, mean: estimates.point[row]!, lower, upper };
      return { target: targetModel.target, id, step };
    });
  });
  const seriesOf = (own: typeof rows): SeriesAhead[] =>
    [...Map.groupBy(own, ({ id }) => id)]
      .map(([id, all]) => ({
        id,
        name: nameOf(id),
        steps: all.map(({ step }) => step).sort((a, b) => a.time - b.time),
        mean: all.reduce((sum, { step }) => sum + step.mean, 0) / all.length,
      }))
      .sort((a, b) => b.mean - a.mean);
  return new Map([...Map.groupBy(rows, ({ target }) => target)].map(([target, own]) => [target, seriesOf(own)]));
}
