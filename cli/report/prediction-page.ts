import type { Prediction } from "../../core/local/predict.ts";
import { type PredictionSummary, type SeriesAhead, seriesAhead } from "../../core/local/prediction-summary.ts";
import { figure } from "../terminal/output.ts";
import { meansGrid, seriesLabel, stepsGrid } from "../terminal/prediction.ts";
import { chart, htmlTable, page, text } from "./html.ts";
import { COLOURS, pastAndAhead } from "./plots.ts";

const SHOWN = { charts: 8, rows: 1000, steps: 168 };

function targetSection(result: Prediction, target: string, all: SeriesAhead[], level: number): string {
  const charts = all
    .slice(0, SHOWN.charts)
    .map((series) =>
      chart(seriesLabel(series), pastAndAhead(result.pastOf(target, series.id), series.steps, all.length > 1)),
    );
  const grid =
    all.length > 1 ? meansGrid(result, all.slice(0, SHOWN.rows), SHOWN.steps) : stepsGrid(result, all[0]!, level);
  const cut =
    all.length > SHOWN.rows ? `<p>The ${figure(SHOWN.rows)} largest of ${figure(all.length)} series.</p>` : "";
  return `<h2>${text(target)}</h2><div class="pair">${charts.join("")}</div>${cut}${htmlTable(grid)}`;
}

export function predictionPage(result: Prediction, summary: PredictionSummary): string {
  const { predictor, dataset, time_zone, interval_level, covariates, notice, covariate_notice } = summary;
  const remarks = [
    `Times are local (${time_zone}).`,
    covariates.length > 0 && `It has learned from ${covariates.join(", ")}.`,
    notice,
    covariate_notice,
  ];
  const sections = [...seriesAhead(result)].map(([target, all]) => targetSection(result, target, all, interval_level));
  return page(
    `${predictor} for ${dataset}`,
    `<p>${text(remarks.filter(Boolean).join(" "))}</p>
<p>― actual values &nbsp; <span style="color:${COLOURS.model}">●</span> predicted, with the ${100 * interval_level}% interval shaded</p>
${sections.join("\n")}`,
  );
}
