import type { Example } from "../learning/examples.ts";
import { floorTo, HOUR, MINUTE } from "../time/clock.ts";
import type { SeriesView } from "./view.ts";

/** Importance sampling of a training set: a few of the many near-empty steps are drawn to stand for the rest. */
export interface Sampling {
  /** About how many examples a fit gets at most. A candidate with a `pool` learns from every part's series. */
  most(pooled: boolean): number;
  /** From 0 to 1: a step's chance of being drawn, before the sample is cut to size. */
  chance(past: SeriesView, at: number): number;
  /** An example's weight, before it is divided by its chance. */
  weight(example: Example): number;
  /** How often each step may be drawn, each time from another part of the band's horizons. */
  draws: number;
  /** Whether chances are raised where the sample would otherwise fall short of `most`. */
  fillsUp: boolean;
  /** Whether weights are scaled to a mean of 1. */
  normalised: boolean;
}

/** From 0 to 1, and fixed by its arguments alone, so that other rows never change which examples are drawn. */
export function lotOf(place: string, time: number, draw = 0): number {
  const hour = floorTo(time, HOUR);
  let hash = (hour / HOUR) ^ Math.imul((time - hour) / MINUTE + 60 * draw, 0x9e3779b1);
  for (let at = 0; at < place.length + 2; at++) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ (place.charCodeAt(at) || 0), 0x2c1b3c6d);
  }
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}

/** The horizon that a lot from 0 to 1 stands for, among `first` to `last`. */
export const horizonOf = ({ first, last }: { first: number; last: number }, lot: number): number =>
  first + Math.floor(lot * (last - first + 1));
