import type { Ensemble, TargetModel } from "../../core/learning/model.ts";
import type { BacktestScores as Scores } from "../../core/local/backtest-summary.ts";
import { figure, table } from "./output.ts";

export const describeEnsemble = (ensemble: Ensemble | null): string =>
  ensemble === null
    ? "baseline"
    : Object.entries(ensemble)
        .map(([name, weight]) => (weight === 1 ? name : `${figure(weight, 2)} ${name}`))
        .join(" + ") || "no correction";

/** A row of headings, and then the rows. */
export function scoresGrid(metric: TargetModel["metric"], rows: [string, Scores][]): string[][] {
  const decimals = metric === "wape" ? 2 : 3;
  const hasQuantiles = rows.some(([, { wql }]) => wql !== undefined);
  const line = ([name, scores]: [string, Scores]): string[] => [
    name,
    figure(scores.examples),
    figure(scores[metric], decimals),
    figure(scores.baseline[metric], decimals),
    figure(scores.bias, 1),
    figure(scores.coverage, 1),
    figure(scores.winkler, 2),
    figure(scores.constant_winkler, 2),
    ...(hasQuantiles ? [scores.rmse, scores.median_wape, scores.wql].map((score) => figure(score, 2)) : []),
  ];
  return [
    [
      "",
      "examples",
      metric.toUpperCase(),
      "baseline",
      "bias %",
      "covered %",
      "Winkler",
      "at constant width",
      ...(hasQuantiles ? ["RMSE", "median's WAPE", "WQL"] : []),
    ],
    ...rows.map(line),
  ];
}

export function scoresTable(metric: TargetModel["metric"], rows: [string, Scores][]): string {
  const [head = [], ...lines] = scoresGrid(metric, rows);
  return table(head, lines);
}
