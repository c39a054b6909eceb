import { QUANTILE_LEVELS, type SeriesView, type StepForecast, seriesForecaster } from "../../core/series/index.ts";

const WEEKS = { most: 8, fewest: 3 };

function fromPastWeeks(past: SeriesView, step: number): StepForecast | undefined {
  const values = Array.from({ length: WEEKS.most }, (_, week) => step - (week + 1) * past.timeline.perWeek)
    .filter((earlier) => earlier <= past.origin)
    .map((earlier) => past.at(earlier))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  if (values.length < WEEKS.fewest) return undefined;
  return {
    mean: values.reduce((sum, value) => sum + value) / values.length,
    quantiles: QUANTILE_LEVELS.map((level) => values[Math.floor(level * values.length)]!),
  };
}

/** The empirical distribution of the same step in past weeks. It has nothing to fit. */
export const pastWeeks = seriesForecaster({
  name: "past-weeks",
  forecast: (queries) => queries.map(({ past, steps }) => steps.map((step) => fromPastWeeks(past, step))),
});
