import { featureOf } from "../../learning/examples.ts";
import { countErrorScale } from "../../series/counts.ts";
import { count, type SeriesDeclaration } from "../../series/declaration.ts";
import { seriesPredictor } from "../../series/predictor.ts";
import { seasonalMean } from "../../series/seasonal.ts";
import { extentOf, recentWeeksSplits } from "../../series/splits.ts";
import { DAY, HOUR, MINUTE, WEEK } from "../../time/clock.ts";
import { bandsOf, CANDIDATES, ENSEMBLES } from "./candidates.ts";
import { FEATURES } from "./features.ts";
import { DEMAND_LOG, PROJECTION, writeFiles } from "./files.ts";
import { demandRoutes } from "./routes.ts";
import { scalingOf } from "./scaling.ts";

export const DEMAND: SeriesDeclaration = {
  name: "demand",
  learnsFrom: ["trips", "counts"],
  step: ({ demand }) => demand.stepMinutes * MINUTE,
  horizon: ({ demand }) => (demand.horizonHours * 60) / demand.stepMinutes,
  coarsestStep: HOUR,
  horizonUnit: HOUR,
  targets: { trips: count("pickups") },
  baseline: seasonalMean({ season: WEEK, last: 6 }),
  features: FEATURES,
  candidates: CANDIDATES,
  bands: bandsOf,
  scaling: scalingOf,
  model: {
    ensembles: ENSEMBLES,
    // The rate itself is less sure where the past weeks disagree.
    errorScale: (prediction, examples, row) =>
      countErrorScale(prediction, 0.01 + 0.3 * featureOf(examples, row, "past_weeks_scatter") ** 2),
  },
  splits: async (history, step) =>
    recentWeeksSplits("demand", await extentOf(history, step), step, history.settings.demand.historyWeeks),
  output: { routes: demandRoutes, projection: PROJECTION, recent: DAY, writeFiles, logs: [DEMAND_LOG] },
};

export const demand = seriesPredictor(DEMAND);
