import { DAY, HOUR } from "../time/clock.ts";
import type { Timeline } from "./timeline.ts";

/** One measure of one series, whole. Only the views hold these, so no feature can read past its origin. */
export interface Track {
  /** For each time that the step happened; NaN where that is not known. */
  values: Float64Array;
  /** The part of a step's value that is still unreported while it is the newest, one step older, and so on. */
  unreported: Float64Array[];
  /** The sum, and the number, of the known values before each step. */
  sumBefore: Float64Array;
  knownBefore: Int32Array;
  /** What `SeriesView.cached` has worked out, by its function. */
  derived: Map<unknown, Float32Array>;
  /** What `SeriesView.ofDay` has worked out, by its function and then by day. */
  daily: Map<unknown, Float64Array[]>;
  /** From the step `clearAt` on, the series is known to have opened, and is seen without the zeros before that. */
  openings: { clearAt: number; track: Track }[];
}

export function trackOf(values: Float64Array, unreported: Float64Array[]): Track {
  const sumBefore = new Float64Array(values.length + 1);
  const knownBefore = new Int32Array(values.length + 1);
  for (let at = 0, sum = 0, known = 0; at < values.length; at++) {
    if (!Number.isNaN(values[at])) {
      sum += values[at]!;
      known++;
    }
    sumBefore[at + 1] = sum;
    knownBefore[at + 1] = known;
  }
  return { values, unreported, sumBefore, knownBefore, derived: new Map(), daily: new Map(), openings: [] };
}

const OPENING = { busyHours: 12, within: 2 * DAY };

/** Finds where values begin after a week of zeros, and go on. The zeros before a zone opened say nothing of it. */
export function withOpenings(track: Track, { step, perDay, perWeek }: Timeline): Track {
  const { values, unreported, knownBefore } = track;
  const [perHour, hoursEach] = [Math.max(1, HOUR / step), Math.max(1, step / HOUR)];
  const openings: Track["openings"] = [];
  for (let from = 0, previous = -perWeek - 1; from < values.length; from++) {
    if (!(values[from]! > 0)) continue;
    const wasQuiet =
      from - previous > perWeek && knownBefore[from]! - knownBefore[Math.max(0, from - perWeek)]! >= perDay;
    previous = from;
    if (!wasQuiet) continue;
    const busy = new Set<number>();
    for (let at = from; at < from + OPENING.within / step; at++) {
      if (!(values[at]! > 0) || busy.add(Math.floor(at / perHour)).size * hoursEach < OPENING.busyHours) continue;
      const opened = trackOf(values.slice().fill(Number.NaN, 0, from), unreported);
      // Only once the step that settles it has been reported in full.
      openings.push({ clearAt: at + unreported.length, track: opened });
      break;
    }
  }
  return { ...track, openings };
}
