// What a module that declares a predictor imports. An installed package exports it as streetcast/series.
import { DAY, HOUR, MINUTE, WEEK } from "../time/clock.ts";

export { LEVELS as QUANTILE_LEVELS } from "../learning/quantiles.ts";
export { lightgbm } from "./counts.ts";
export { count, type Measure, type SeriesDeclaration } from "./declaration.ts";
export { calendar, type Feature, lags, pace, ratio, seasonalProfile } from "./features.ts";
export { type SeriesForecaster, type SeriesQuery, type StepForecast, seriesForecaster } from "./forecaster.ts";
export { seriesPredictor } from "./predictor.ts";
export { seasonalMean } from "./seasonal.ts";
export { LeakError, type PanelView, type SeriesView } from "./view.ts";

export const minutes = (count: number): number => count * MINUTE;
export const hours = (count: number): number => count * HOUR;
export const days = (count: number): number => count * DAY;
export const weeks = (count: number): number => count * WEEK;
