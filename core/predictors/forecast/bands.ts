import type { Band } from "../../series/declaration.ts";

/** The days that the models correct, and that smoothing tells apart by its fast level and last year's events. */
export const NEAR_DAYS = 7;
export const MOST_DAYS = 120;
/** How many days of actual values are kept beside a zone's forecast. */
export const RECENT_DAYS = 91;
export const MOST_VALIDATION_WEEKS = 24;

/** Further ahead, the last few days say nothing more, so smoothing stands alone against the baseline. */
const far = (first: number, last: number): Band => ({
  name: `from-day-${first}`,
  first,
  last,
  window: NEAR_DAYS,
  candidates: [],
  ensembles: [{}],
  // Forecasts from d days away err together for d days, so validation holds only n = days / d independent errors. A
  // prediction interval from n samples is wider than theirs by sqrt(1 + 1 / n).
  intervalFactor: Math.sqrt(1 + (first + last) / 2 / (7 * MOST_VALIDATION_WEEKS)),
});

/** Each has intervals calibrated on its own errors. */
export const BANDS: Band[] = [
  { first: 1, last: NEAR_DAYS, window: NEAR_DAYS },
  far(8, 14),
  far(15, 28),
  far(29, 56),
  far(57, MOST_DAYS),
];

export const bandAt = (horizon: number): number => BANDS.findIndex(({ last }) => horizon <= last);
