import { featureOf } from "../../learning/examples.ts";
import type { SeriesDeclaration } from "../../series/declaration.ts";
import { seriesPredictor } from "../../series/predictor.ts";
import { DAY, WEEK } from "../../time/clock.ts";
import { BANDS, RECENT_DAYS } from "./bands.ts";
import { CANDIDATES, ENSEMBLES, lossOf } from "./candidates.ts";
import { baselineOf, FEATURES } from "./features.ts";
import { PROJECTION, writeFiles } from "./files.ts";
import { DECIMALS, INPUT_MEASURES, partsOf, TARGET_MEASURES } from "./measures.ts";
import { routes } from "./routes.ts";
import { correctionOfSmoothing, SAMPLING, STRATA } from "./scaling.ts";
import { smoothingStart, weeklySplits } from "./splits.ts";
import { areaTotals, boroughSums } from "./totals.ts";
import { zonesOf } from "./zones.ts";

export const FORECAST: SeriesDeclaration = {
  name: "forecast",
  learnsFrom: ["trips", "counts", "zones"],
  needs: "one complete day, and some weeks for a model",
  step: DAY,
  horizon: ({ forecast }) => forecast.horizonDays,
  targets: TARGET_MEASURES,
  inputs: INPUT_MEASURES,
  series: zonesOf,
  parts: partsOf,
  // Smoothing is run afresh over the newest data for every forecast, so a version keeps only where that run starts.
  since: smoothingStart,
  baseline: baselineOf,
  features: FEATURES,
  candidates: CANDIDATES,
  bands: () => BANDS,
  scaling: correctionOfSmoothing,
  sampling: SAMPLING,
  model: {
    ensembles: ENSEMBLES,
    neutral: 0,
    loss: lossOf,
    blockLength: WEEK,
    errorScale: (_, examples, row) => featureOf(examples, row, "error_scale"),
    judged: (examples, row) => examples.stratum[row] === STRATA.busy,
    watched: ["trips_mean_30"],
  },
  splits: weeklySplits,
  extras: boroughSums,
  output: {
    routes,
    projection: PROJECTION,
    decimals: DECIMALS,
    recent: RECENT_DAYS * DAY,
    totals: areaTotals,
    writeFiles,
  },
};

export const forecast = seriesPredictor(FORECAST);
