import type { Verdict } from "../learning/gate.ts";
import { localTimeOf } from "../learning/learner.ts";
import type { Ensemble, Predicted, TargetModel } from "../learning/model.ts";
import { type QuantileScores, quantileScoresOf } from "../learning/quantile-scores.ts";
import { byTarget, type Keep, type Reliability, reliabilityOf, type Scores, scoresOf } from "../learning/scores.ts";
import { formatTime } from "../time/clock.ts";
import type { Backtest } from "./backtest.ts";
import { covariatesUsed } from "./rows.ts";

export type BacktestScores = Scores & Partial<QuantileScores>;

export interface TargetSummary extends BacktestScores {
  metric: TargetModel["metric"];
  by_horizon: Record<string, BacktestScores>;
  slices: Record<string, Scores>;
  confidence: Reliability[];
}

export interface BacktestSummary {
  predictor: string;
  dataset: string;
  first: string;
  last: string;
  interval_level: number;
  notice: string | null;
  /** True where observed covariates counted as perfect forecasts, so that no live service could score as well. */
  upper_bound: boolean;
  /** The covariates that the model has learned from. */
  covariates: string[];
  gate: Verdict;
  targets: Record<string, TargetSummary>;
  target_models: Record<
    string,
    Scores & { chosen: Ensemble | null; losses: { ensemble: Ensemble | null; loss: number }[] }
  >;
}

function summariseTarget(predicted: Predicted[], level: number): TargetSummary {
  const horizons = [...new Set(predicted.flatMap(({ examples }) => [...new Set(examples.horizon)]))].sort(
    (a, b) => a - b,
  );
  const slices = new Set(predicted.flatMap(({ targetModel }) => Object.keys(targetModel.slices ?? {})));
  const scored = (keep?: Keep): BacktestScores => ({
    ...scoresOf(predicted, level, keep),
    ...quantileScoresOf(predicted, keep),
  });
  const atHorizon = (horizon: number): BacktestScores =>
    scored(({ examples }, row) => examples.horizon[row] === horizon);
  const inSlice = (name: string): Scores =>
    scoresOf(
      predicted,
      level,
      ({ targetModel, examples }, row) => targetModel.slices?.[name]?.(examples, row) ?? false,
    );
  return {
    metric: predicted[0]!.targetModel.metric,
    ...scored(),
    by_horizon: Object.fromEntries(horizons.length > 1 ? horizons.map((horizon) => [horizon, atHorizon(horizon)]) : []),
    slices: Object.fromEntries([...slices].map((name) => [name, inSlice(name)])),
    confidence: reliabilityOf(predicted),
  };
}

export function summariseBacktest({
  predictor,
  history,
  model,
  reports,
  verdict,
  predicted,
}: Backtest): BacktestSummary {
  const level = history.settings.intervalLevel;
  const edge = (pick: (a: number, b: number) => number, none: number): string => {
    const time = predicted.reduce((best, { examples }) => examples.time.reduce((a, b) => pick(a, b), best), none);
    return formatTime(localTimeOf(predictor, history, time));
  };
  const targetModels = predicted.map((own) => {
    const { chosen, losses } = reports.find(({ name }) => name === own.targetModel.name)!;
    return [own.targetModel.name, { ...scoresOf([own], level), chosen, losses }];
  });
  return {
    predictor: predictor.name,
    dataset: history.dataset,
    first: edge(Math.min, Infinity),
    last: edge(Math.max, -Infinity),
    interval_level: level,
    notice: model.notice,
    upper_bound: history.assumesKnown,
    covariates: covariatesUsed({ predictor, model }),
    gate: verdict,
    targets: Object.fromEntries(byTarget(predicted).map(([target, own]) => [target, summariseTarget(own, level)])),
    target_models: Object.fromEntries(targetModels),
  };
}
