// The checks of how many rows a day has, and where. None holds a day for being quiet: a storm does that.
import { hash } from "node:crypto";
import { PLACES_KEPT } from "../../kinds/day-summary.ts";
import { WEEK } from "../../time/clock.ts";
import { type DataCheck, type Day, FEWEST_DAYS, type Finding, medianOf, robustDeviation, sumOf } from "./day.ts";

const SURGE = { ratio: 2.5, deviations: 6, leastRows: 200, mayLast: 5 };
const ZEROS_EXPECTED = 40;
// A place that expects 10 pickups has none by chance once in 20,000 days.
const SILENT = { expected: 10, share: 0.3, fewest: 3, hours: 12 };

const whole = (count: number): string => Math.round(count).toLocaleString("en-US");

export const surge: DataCheck = (day, past) => {
  if (past.length < 2 * FEWEST_DAYS) return undefined;
  const rowsOn = new Map(past.map(({ midnight, rows }) => [midnight, rows]));
  const changes = past.flatMap(({ midnight, rows }) =>
    rowsOn.has(midnight - WEEK) ? Math.log(rows / rowsOn.get(midnight - WEEK)!) : [],
  );
  const busiest = Math.max(...rowsOn.values());
  const ratio = day.rows / busiest;
  const limit = Math.max(Math.log(SURGE.ratio), SURGE.deviations * robustDeviation(changes));
  if (!(Math.log(ratio) > limit) || day.rows < SURGE.leastRows) return undefined;
  return {
    check: "volume",
    reason: `There are ${whole(day.rows)} ${day.checks?.rowsAre ?? "rows"}, where the busiest of the ${past.length} days before had ${whole(busiest)}.`,
    mayLast: ratio < SURGE.mayLast,
  };
};

export const zeros: DataCheck = (day, past) => {
  const { zerosThrough, counted } = day;
  const alike = past.filter(({ midnight }) => (day.midnight - midnight) % WEEK === 0);
  const expected = medianOf(alike.map(({ rows }) => rows));
  if (zerosThrough === undefined || !counted || !(expected >= ZEROS_EXPECTED)) return undefined;
  // A day that has only begun may well be quiet so far.
  if (alike.some(({ hourly }) => sumOf(hourly.slice(zerosThrough + 1)) > 0)) return undefined;
  return { check: "zeros", reason: `Every count is zero, where about ${whole(expected)} a day were expected.` };
};

export const doubled: DataCheck = (day, past) => {
  if (!day.even || past.length < FEWEST_DAYS || past.some(({ even }) => even)) return undefined;
  return {
    check: "doubled",
    reason: "Every place's count is even in every step, where odd ones were expected too. Is each row given twice?",
  };
};

/** Whether a day's summary would list a place, had it any pickups. */
function listing({ places = {} }: Day): (place: string) => boolean {
  const listed = Object.keys(places);
  if (listed.length < PLACES_KEPT) return () => true;
  const last = listed.map((place) => hash("md5", place)).sort()[listed.length - 1]!;
  return (place) => hash("md5", place) <= last;
}

export const silentPlaces: DataCheck = (day, past) => {
  if (!day.places || day.hours < SILENT.hours || past.length < FEWEST_DAYS) return undefined;
  const recent = past.slice(-FEWEST_DAYS).map(({ places = {} }) => new Map(Object.entries(places)));
  const seen = new Map(Object.entries(day.places));
  // Each place's least of the week, so that one which is shut on Sundays is never missed.
  const usual = [...recent[0]!.keys()]
    .filter(listing(day))
    .map((place) => ({ place, least: Math.min(...recent.map((each) => each.get(place) ?? 0)) }));
  const present = usual.filter(({ place }) => seen.has(place));
  const before = sumOf(present.map(({ least }) => least));
  // In a storm the other places are quiet too, and then less is expected of these.
  const level = before > 0 ? Math.min(1, sumOf(present.map(({ place }) => seen.get(place)!)) / before) : 1;
  const expected = usual.filter(({ least }) => least * level >= SILENT.expected);
  const silent = expected.filter(({ place }) => !seen.has(place)).sort((a, b) => b.least - a.least);
  const share = Math.max(
    silent.length / expected.length,
    sumOf(silent.map(({ least }) => least)) / sumOf(expected.map(({ least }) => least)),
  );
  if (silent.length < SILENT.fewest || share < SILENT.share) return undefined;
  const named = silent.slice(0, 3).map(({ place }) => place);
  return {
    check: "places",
    reason: `Nothing came from ${silent.length} of the ${expected.length} places that were expected to be busy, such as ${named.join(", ")}.`,
  };
};

/** The readings that came are sound, so this only reports. */
export function silentSensors({ sensors, hours }: Day, past: Day[]): Finding[] {
  const usual = medianOf(past.map((day) => day.sensors ?? 0));
  if (!sensors || hours < SILENT.hours || past.length < FEWEST_DAYS) return [];
  const silent = Math.round(usual - sensors);
  if (silent < SILENT.fewest || silent < SILENT.share * usual) return [];
  const reason = `Nothing came from ${silent} of the ${whole(usual)} sensors that were expected. The other sensors count.`;
  return [{ check: "places", reason }];
}

export const repeatedFiles = ({ repeats = [] }: Day): Finding[] =>
  repeats.map(({ file, of }) => ({
    check: "repeats",
    reason: `${file} has the same rows as ${of}, where new ones were expected. They count once. Delete either file.`,
  }));
