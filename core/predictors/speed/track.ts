import type { Reading } from "../../intake/tables.ts";
import { MINUTE } from "../../time/clock.ts";

export const STEP = 5 * MINUTE;
/** How many steps before its own a prediction looks back. */
export const STEPS_BACK = 12;

export const stepOf = (timestamp: number): number => Math.round(timestamp / STEP);

/** The first timestamp that a prediction at `timestamp` can see. */
export const earliestSeenFrom = (timestamp: number): number => (stepOf(timestamp) - STEPS_BACK - 0.5) * STEP;

export type Point = [timestamp: number, speedMph: number];

/**
 * A sensor's newest reading in each five-minute step. Neither the order in which points are added nor a repeat changes
 * it, and a feed of any rate needs only twelve of them for an hour.
 */
export type Steps = Map<number, Point>;

export function addPoint(steps: Steps, point: Point): void {
  const step = stepOf(point[0]);
  if (point[0] > (steps.get(step)?.[0] ?? -Infinity)) steps.set(step, point);
}

export function stepsOf(points: Iterable<Point>): Steps {
  const steps: Steps = new Map();
  for (const point of points) addPoint(steps, point);
  return steps;
}

/** A reading's speed, then the speed 5, 10, ... 60 minutes before it. NaN where there was none. */
export type Track = number[];

export function trackOf(steps: Steps, { timestamp, speedMph }: Pick<Reading, "timestamp" | "speedMph">): Track {
  const track = [speedMph];
  const step = stepOf(timestamp);
  for (let back = 1; back <= STEPS_BACK; back++) track.push(steps.get(step - back)?.[1] ?? Number.NaN);
  return track;
}

/** All that is known when a prediction is made. */
export interface Moment {
  reading: Reading;
  track: Track;
  /** When it is made: at the reading, or later if the sensor has been silent since. */
  origin: number;
}
