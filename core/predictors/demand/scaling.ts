import { multipleOfProfile } from "../../series/counts.ts";
import type { Scaling } from "../../series/declaration.ts";
import { overProfile } from "../../series/features.ts";
import { stepsIn } from "../../series/timeline.ts";
import type { SeriesView } from "../../series/view.ts";
import { HOUR } from "../../time/clock.ts";
import { LEAST_TELLING } from "./recent-days.ts";

/** The shares of a slump in the last hour, and of a turn, that are added to the error. Both are in logarithms. */
const UNSETTLED = { slump: 0.7, turn: 0.5, most: 2, hours: 4 };

/** A multiple of the seasonal profile. A slump, as in a shower, may end at once or go on, so the next hours are less sure. */
export function scalingOf(past: SeriesView, at: number): Scaling {
  const [scaling, hour] = [multipleOfProfile(past, at), stepsIn(past.timeline, HOUR)];
  if (at - past.origin > UNSETTLED.hours * hour || scaling.scale! < LEAST_TELLING) return scaling;
  const now = Math.log(overProfile(past, past.origin, hour, 1, 30));
  const before = Math.log(overProfile(past, past.origin - hour, 2 * hour, 1, 60));
  const uncertainty = Math.hypot(UNSETTLED.slump * Math.min(0, now), UNSETTLED.turn * (now - before));
  return { ...scaling, uncertainty: Math.min(UNSETTLED.most, uncertainty) };
}
