// The check that a day's rush hours and its night fall where they did.
import { WEEK } from "../../time/clock.ts";
import { type DataCheck, type Day, FEWEST_DAYS, medianOf, sumOf } from "./day.ts";

const FEWEST = { hours: 18, rows: 100 };
// A holiday or a storm fits no day well. A wrong clock fits one as well as ever, once it is put right.
const SHIFTED = { leastHours: 3, timesCloser: 4, timesTheUsual: 3 };

/** The share of a day's activity in each hour: of its pickups, or of the speed that roads lose to their fastest hour. */
function profileOf({ hourly, speeds }: Day): number[] {
  const fastest = Math.max(...(speeds ?? []).map((speed) => speed ?? 0));
  const activity = speeds?.map((speed) => fastest - (speed ?? fastest) + 0.01 * fastest) ?? hourly;
  const total = sumOf(activity);
  return activity.map((value) => value / total);
}

/** The squared Hellinger distance, with the first profile moved back by `shift` hours. */
const distanceOf = (profile: number[], other: number[], shift = 0): number =>
  1 - sumOf(other.map((share, hour) => Math.sqrt(share * profile[(hour + shift + 24) % 24]!)));

const canBeJudged = ({ hours, rows, hourly, speeds }: Day): boolean =>
  hours >= FEWEST.hours && rows >= FEWEST.rows && (speeds ?? hourly).filter(Boolean).length >= 12;

export const shiftedClock: DataCheck = (day, past) => {
  const before = past.filter(canBeJudged).map((each) => ({ midnight: each.midnight, profile: profileOf(each) }));
  if (!canBeJudged(day) || before.length < FEWEST_DAYS) return undefined;
  const nearest = (profile: number[], among: typeof before, shift = 0): number =>
    Math.min(...among.map((each) => distanceOf(profile, each.profile, shift)));
  const profile = profileOf(day);
  // The same weekday alone may explain a shift, so that a Sunday is not taken for a Monday with a late rush hour.
  const alike = before.filter(({ midnight }) => (day.midnight - midnight) % WEEK === 0);
  const [best] = Array.from({ length: 24 }, (_, at) => at - 11)
    .map((shift) => ({ shift, distance: nearest(profile, alike, shift) }))
    .sort((a, b) => a.distance - b.distance);
  const { shift, distance } = best!;
  if (Math.abs(shift) < SHIFTED.leastHours) return undefined;
  const usual = medianOf(
    before.map((own) =>
      nearest(
        own.profile,
        before.filter((other) => other !== own),
      ),
    ),
  );
  if (distance > SHIFTED.timesTheUsual * usual) return undefined;
  if (nearest(profile, before) <= SHIFTED.timesCloser * Math.max(distance, usual)) return undefined;
  return {
    check: "clock",
    reason: `The busy and quiet hours come ${Math.abs(shift)} hours ${shift > 0 ? "later" : "earlier"} than expected. Is the clock or the time zone wrong?`,
  };
};
