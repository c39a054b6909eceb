import type { History } from "../../panel/history.ts";
import type { Splits } from "../../series/splits.ts";
import { trainingWindow } from "./training-window.ts";

const FEWEST_HOURS_TO_FIT = 48;
const LONGEST_WINDOW_HOURS = 14 * 24;

export async function readingsToLearnFrom(history: History): Promise<number> {
  return (await trainingWindow(history)).hours.reduce((sum, { readings }) => sum + readings, 0);
}

/** A quarter of the hours that have readings is held out, up to two weeks. */
export async function splitsOf(history: History): Promise<Splits | undefined> {
  const { hours, end } = await trainingWindow(history);
  if (hours.length === 0) return undefined;
  const shared = { periods: hours.map(({ start }) => start), fitFrom: hours[0]!.start, end };
  if (hours.length >= FEWEST_HOURS_TO_FIT)
    return { ...shared, heldOut: Math.min(LONGEST_WINDOW_HOURS, Math.ceil(hours.length / 4)) };
  return {
    ...shared,
    // With nothing to fit, all of it can calibrate the baseline.
    heldOut: hours.length,
    baselineOnly: `A model needs ${FEWEST_HOURS_TO_FIT} hours of readings, and there are ${hours.length}. Until then the last reading is the prediction.`,
  };
}
