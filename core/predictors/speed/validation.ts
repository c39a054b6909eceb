import type { Validation } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import { trainingWindow } from "./training-window.ts";

const FEWEST_HOURS_TO_FIT = 48;
const LONGEST_WINDOW_HOURS = 14 * 24;

export async function readingsToLearnFrom(history: History): Promise<number> {
  return (await trainingWindow(history)).hours.reduce((sum, { readings }) => sum + readings, 0);
}

/** Windows are counted in hours that have readings, so that none falls in a gap. */
export async function validationOf(history: History): Promise<Validation | undefined> {
  const { hours, end } = await trainingWindow(history);
  if (hours.length === 0) return undefined;
  const tooFew = hours.length < FEWEST_HOURS_TO_FIT;
  // With nothing to fit, all of it can calibrate the baseline.
  const length = tooFew ? hours.length : Math.min(LONGEST_WINDOW_HOURS, Math.ceil(hours.length / 4));
  return {
    fitFrom: hours[0]!.start,
    folds: [{ from: hours.at(-length)!.start, to: end }],
    gateFrom: hours.at(-Math.ceil(length / 4))!.start,
    end,
    ...(tooFew && {
      baselineOnly: `A model needs ${FEWEST_HOURS_TO_FIT} hours of readings, and there are ${hours.length}. Until then the last reading is the prediction.`,
    }),
  };
}
