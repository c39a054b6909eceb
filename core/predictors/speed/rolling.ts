import { type Curve, type Phase, type Profile, profileAt } from "./seasonal-profile.ts";
import type { Track } from "./track.ts";

// Each of these passes over a track's empty steps, and gives NaN if nothing is left.

/** The mean of the newest `steps`, each weighing `fade` times the one after it. */
export function meanOf(track: Track, steps: number, fade = 1): number {
  let [sum, weights] = [0, 0];
  for (let back = 0, weight = 1; back < steps; back++, weight *= fade) {
    if (Number.isNaN(track[back])) continue;
    sum += weight * track[back]!;
    weights += weight;
  }
  return sum / weights;
}

/** By insertion, which for thirteen numbers is several times quicker than `sort`. */
export function sortedOf(track: Track, steps: number): number[] {
  const sorted: number[] = [];
  for (let back = 0; back < steps; back++) {
    const speed = track[back]!;
    if (Number.isNaN(speed)) continue;
    let at = sorted.length;
    for (; at > 0 && sorted[at - 1]! > speed; at--) sorted[at] = sorted[at - 1]!;
    sorted[at] = speed;
  }
  return sorted;
}

export const medianOf = (sorted: number[]): number =>
  sorted.length === 0 ? Number.NaN : (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;

/** The mean change from one step to the next, which tells a noisy sensor from a changing road. */
export function roughnessOf(track: Track): number {
  const changes = track.map((speed, back) => (back === 0 ? Number.NaN : Math.abs(speed - track[back - 1]!)));
  return meanOf(changes, changes.length);
}

/** How much faster than a curve each step was. */
export const excessOver = (track: Track, profile: Profile | undefined, curve: Curve, phase: Phase): Track =>
  track.map((speed, back) => speed - profileAt(profile, curve, phase, -back / 3));
