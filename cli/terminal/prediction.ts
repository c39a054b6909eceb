import type { Prediction } from "../../core/local/predict.ts";
import {
  type PredictionSummary,
  type SeriesAhead,
  type Step,
  seriesAhead,
} from "../../core/local/prediction-summary.ts";
import { DAY, formatDate, formatTime } from "../../core/time/clock.ts";
import { CHART_KEY, smallChart } from "./chart.ts";
import { type Cell, figure, table } from "./output.ts";

const SHOWN = { series: 12, steps: 7, nameLength: 28 };

export const seriesLabel = ({ id, name }: SeriesAhead): string => (name && name !== id ? `${id} ${name}` : id);
export const amount = (value: number): string => figure(value, Math.abs(value) < 100 ? 1 : 0);

/** Names steps by their times, or by their horizons where each series has an origin of its own. */
export function stepLabeller({ predictor }: Prediction, steps: Step[]): (step: Step) => string {
  if (predictor.axis === "instant") return ({ horizon }) => `+${horizon} min`;
  const isDaily = steps.every(({ time }) => time % DAY === 0);
  return ({ time }) => (isDaily ? formatDate(time) : formatTime(time).slice(5, 16));
}

/** A row for each series, and a column for each step; for evenly spread steps, where there are more than `most`. */
export function meansGrid(result: Prediction, all: SeriesAhead[], most: number): Cell[][] {
  const { steps } = all[0]!;
  const columns = steps.filter((_, at) => at % Math.ceil(steps.length / most) === 0);
  const cellsOf = (series: SeriesAhead): Cell[] =>
    columns
      .map((column) => series.steps.find(({ horizon }) => horizon === column.horizon))
      .map((step) => step && amount(step.mean));
  return [
    ["series", ...columns.map(stepLabeller(result, steps))],
    ...all.map((series) => [seriesLabel(series), ...cellsOf(series)]),
  ];
}

/** The largest series of the first target in a table, and the very largest in a chart. */
export function describePrediction(result: Prediction, summary: PredictionSummary): string {
  const [target, all] = [...seriesAhead(result)][0]!;
  const largest = all[0]!;
  const [head, ...rows] =
    all.length > 1
      ? meansGrid(result, all.slice(0, SHOWN.series), SHOWN.steps)
      : stepsGrid(result, largest, summary.interval_level);
  const shortened = rows.map(([label, ...cells]) => [String(label).slice(0, SHOWN.nameLength), ...cells]);
  const past = result.pastOf(target, largest.id).map(({ value }) => value);
  const which = all.length > SHOWN.series ? `, the ${SHOWN.series} largest of ${figure(all.length)} series` : "";
  return [
    `\n${summary.predictor} for ${summary.dataset}: ${target}${which}\n`,
    table(head!.map(String), shortened),
    `\n${seriesLabel(largest)}   ${CHART_KEY} (${100 * summary.interval_level}%)\n`,
    smallChart(past, largest.steps),
    "\nAdd --out FILE.csv for every row, or --out FILE.html for a page of charts.",
  ].join("\n");
}

/** A row for each step of one series. */
export function stepsGrid(result: Prediction, { steps }: SeriesAhead, level: number): Cell[][] {
  const labelOf = stepLabeller(result, steps);
  return [
    ["time", "predicted", `${100 * level}% from`, "to"],
    ...steps.map((step) => [labelOf(step), ...[step.mean, step.lower, step.upper].map(amount)]),
  ];
}
