import { stepsIn } from "./timeline.ts";
import type { SeriesView } from "./view.ts";

export const PROFILE_WEEKS = 8;
export const LEVEL_WEEKS = 4;
const LIKE_DAYS = 28;
/** Keeps the profile above zero, since models predict a multiple of it. */
export const PROFILE_FLOOR = 0.002;
/** The weight of a holiday, or of a day of the other kind: it counts only where there is nothing better. */
const UNLIKE = 0.03;

/** The mean of the known values 1 to `seasons` seasons before a step, or of the newest `most` of them; NaN if none. */
export function meanOfSeasons(past: SeriesView, at: number, season: number, seasons: number, most = seasons): number {
  let sum = 0;
  let count = 0;
  for (let lag = 1, then = at - season; lag <= seasons && then >= 0 && count < most; lag++, then -= season) {
    const value = then > past.origin ? Number.NaN : past.at(then);
    if (Number.isNaN(value)) continue;
    sum += value;
    count++;
  }
  return sum / count;
}

/** The mean of the same time in the `last` seasons; with none, on the past days; with none, of all that is known. */
export function seasonalMean({ season, last }: { season: number; last: number }) {
  return (past: SeriesView, at: number): number => {
    const { timeline } = past;
    const seasons = meanOfSeasons(past, at, stepsIn(timeline, season), last);
    if (!Number.isNaN(seasons)) return seasons;
    const days = meanOfSeasons(past, at, timeline.perDay, LIKE_DAYS);
    return Number.isNaN(days) ? levelOf(past) : days;
  };
}

/** The series' mean over the last four weeks. */
export const levelOf = (past: SeriesView, last = past.origin): number =>
  past.mean(LEVEL_WEEKS * past.timeline.perWeek, last);

/** The same time of the past weeks, the newer weighing more, and the sum of their weights. */
export function pastWeeks(past: SeriesView, at: number): { mean: number; weight: number } {
  const { perWeek, holiday } = past.timeline;
  let sum = 0;
  let weight = 0;
  for (let week = 1, decay = 1; week <= PROFILE_WEEKS && at >= week * perWeek; week++, decay *= 0.88) {
    const then = at - week * perWeek;
    const value = then > past.origin ? Number.NaN : past.at(then);
    if (Number.isNaN(value)) continue;
    const share = holiday[then] ? decay * UNLIKE : decay;
    sum += share * value;
    weight += share;
  }
  return { mean: sum / weight, weight };
}

/** The same time of past working days, or of past days off. Not yesterday's, so that a day's horizons share it. */
export function likeDays(past: SeriesView, at: number): number {
  const { perDay, leisure, holiday } = past.timeline;
  const kind = leisure[at];
  let sum = 0;
  let weight = 0;
  for (let day = 2, decay = 1; day <= LIKE_DAYS && at >= day * perDay; day++, decay *= 0.96) {
    const then = at - day * perDay;
    const value = then > past.origin ? Number.NaN : past.at(then);
    if (Number.isNaN(value)) continue;
    const share = leisure[then] === kind && !holiday[then] ? decay : decay * UNLIKE;
    sum += share * value;
    weight += share;
  }
  return sum / weight;
}

function estimateProfile(past: SeriesView, at: number): number {
  const weeks = pastWeeks(past, at);
  const days = likeDays(past, at);
  if (Number.isNaN(days)) return weeks.mean + PROFILE_FLOOR;
  const level = levelOf(past, Math.min(past.origin, at - 2 * past.timeline.perDay));
  const prior = 0.92 * days + 0.08 * Math.min(1, level);
  // A few weeks of small counts are mostly noise, so the quieter the step, the more it shrinks towards the other days.
  const priorWeight = 0.3 + 6 / (1 + prior);
  if (!(weeks.weight > 0)) return prior + PROFILE_FLOOR;
  return (weeks.mean * weeks.weight + prior * priorWeight) / (weeks.weight + priorWeight) + PROFILE_FLOOR;
}

/** The weekly seasonal profile at a step, from what was known two days before it, or at the origin; NaN if nothing was. */
export function profileAt(past: SeriesView, at: number): number {
  return past.cached(estimateProfile, at, at - 2 * past.timeline.perDay);
}

/** The profile, with the known steps' mean standing in for it in a series' first two days. */
export function expectedAt(past: SeriesView, at: number): number {
  const profile = profileAt(past, at);
  if (!Number.isNaN(profile)) return profile;
  const days = meanOfSeasons(past, at, past.timeline.perDay, LIKE_DAYS);
  return (Number.isNaN(days) ? levelOf(past) : days) + PROFILE_FLOOR;
}
