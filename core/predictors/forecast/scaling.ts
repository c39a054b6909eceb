import type { Scaling } from "../../series/declaration.ts";
import type { Sampling } from "../../series/sampler.ts";
import type { SeriesView } from "../../series/view.ts";
import { NEAR_DAYS } from "./bands.ts";
import type { Target } from "./measures.ts";
import { smoothing } from "./state.ts";

/** Intervals are calibrated apart for zones of at least ten trips a day, of at least one, and of fewer. */
export const STRATA = { busy: 0, quiet: 1, sparse: 2 } as const;

// In trips a day. Under the first there is nothing to learn but noise; under the second a zone is sampled more thinly.
const FIT_LEVELS = { least: 0.5, full: 20 };
const WARM_UP_DAYS = 7;

/** Models learn a relative correction of the smoothed forecast. */
export function correctionOfSmoothing(past: SeriesView, at: number): Scaling {
  const [target, zone, ahead] = [past.measure as Target, past.series, at - past.origin - 1];
  const state = past.panel.state(smoothing);
  const level = state.trips.level[zone]!;
  const smoothed = state[target].expected(ahead)[zone]! * state.unit(target);
  return {
    offset: smoothed,
    // Above zero only so that it can be divided by.
    scale: Math.max(smoothed, 1e-9),
    weight: smoothed > 0 && level >= FIT_LEVELS.least ? level / Math.sqrt(1 + 0.025 * level) : 0,
    stratum: level >= 10 ? STRATA.busy : level >= 1 ? STRATA.quiet : STRATA.sparse,
  };
}

export const SAMPLING: Sampling = {
  most: (pooled) => (pooled ? 25_000 : 8000),
  chance(past, at) {
    const state = past.panel.state(smoothing);
    const level = state.trips.level[past.series]!;
    const expected = state[past.measure as Target].expected(at - past.origin - 1)[past.series]!;
    const teaches = Math.min(level, expected) >= FIT_LEVELS.least && past.known() >= WARM_UP_DAYS;
    return teaches ? Math.min(1, level / FIT_LEVELS.full) : 0;
  },
  weight: ({ weight = 1 }) => weight,
  draws: NEAR_DAYS,
  fillsUp: true,
  normalised: false,
};
