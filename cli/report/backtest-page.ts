import { localTimeOf } from "../../core/learning/learner.ts";
import type { Predicted } from "../../core/learning/model.ts";
import { byTarget, type Scores } from "../../core/learning/scores.ts";
import type { Backtest } from "../../core/local/backtest.ts";
import type { BacktestSummary, TargetSummary } from "../../core/local/backtest-summary.ts";
import { meanImportances } from "../../core/registry/record.ts";
import { figure } from "../terminal/output.ts";
import { describeEnsemble, scoresGrid } from "../terminal/scores.ts";
import { chart, htmlTable, page, text } from "./html.ts";
import { againstActual, againstBaseline, COLOURS, percentages } from "./plots.ts";
import { largestPlaces, momentsAt, scoresAt } from "./series.ts";

const SHOWN = { places: 12, series: 2, importances: 15 };

function targetSection(
  name: string,
  predicted: Predicted[],
  target: TargetSummary,
  { predictor, history }: Backtest,
): string {
  const level = history.settings.intervalLevel;
  const { metric } = target;
  const places = largestPlaces(predicted, SHOWN.places);
  const horizons = Object.entries(target.by_horizon).map(([horizon, scores]): [string, Scores] => [
    `horizon ${horizon}`,
    scores,
  ]);
  const byPlace = places.map((place): [string, Scores] => [place, scoresAt(predicted, place, level)]);
  const parts: [string, Scores][] = [["all", target], ...horizons, ...Object.entries(target.slices)];
  const errors = (rows: [string, Scores][]): string =>
    againstBaseline(
      rows.map(([label, scores]) => ({ name: label, model: scores[metric], baseline: scores.baseline[metric] })),
      metric.toUpperCase(),
    );
  const coverage = (rows: [string, Scores][]): string =>
    percentages(
      rows.map(([label, scores]) => ({ name: label, value: scores.coverage })),
      "% of actual values inside",
      100 * level,
    );
  const series = places.slice(0, SHOWN.series).map((place) => {
    const { moments, apart } = momentsAt(predicted, place, (time) => localTimeOf(predictor, history, time));
    return chart(`Predicted against actual${places.length > 1 ? `, at ${place}` : ""}`, againstActual(moments, apart));
  });
  const ofPlaces =
    places.length > 1
      ? chart("Error by place, the largest places", errors(byPlace)) + chart("Coverage by place", coverage(byPlace))
      : "";
  return `<h2>${text(name)}</h2>${series.join("")}<div class="pair">
${chart(horizons.length > 0 ? "Error by horizon" : "Error", errors(parts))}${chart("Coverage", coverage(parts))}
${ofPlaces}</div>`;
}

export function backtestPage(result: Backtest, summary: BacktestSummary): string {
  const title = `Backtest of ${summary.predictor} on ${summary.dataset}`;
  const targets = Object.entries(summary.targets);
  const importances = Object.entries(meanImportances(result.reports))
    .filter(([, share]) => share > 0)
    .slice(0, SHOWN.importances)
    .map(([name, share]) => ({ name, value: 100 * share }));
  const { metric } = targets[0]![1];
  const targetModels = Object.entries(summary.target_models).map(([name, targetModel]) => [
    name,
    describeEnsemble(targetModel.chosen),
    figure(targetModel[metric], 2),
    figure(targetModel.baseline[metric], 2),
  ]);
  return page(
    title,
    `<p>Fitted once on earlier data, and scored from ${text(summary.first)} to ${text(summary.last)}. ${text(summary.notice ?? "")}${summary.upper_bound ? " These scores are an upper bound: observed covariates counted as perfect forecasts." : ""}</p>
${htmlTable(scoresGrid(metric, targets))}
<p><span style="color:${COLOURS.model}">●</span> the model, with its ${100 * summary.interval_level}% interval shaded &nbsp;
<span style="color:${COLOURS.baseline}">■</span> the simple baseline &nbsp; ― actual values</p>
${byTarget(result.predicted)
  .map(([name, own]) => targetSection(name, own, summary.targets[name]!, result))
  .join("\n")}
<h2>The model</h2><div class="pair">${importances.length > 0 ? chart("Feature importances", percentages(importances, "% of the total")) : ""}
${chart("What validation chose", htmlTable([["target model", "chosen", metric.toUpperCase(), "baseline"], ...targetModels]))}</div>`,
  );
}
