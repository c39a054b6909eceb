import type { History } from "../../panel/history.ts";
import { MINUTE } from "../../time/clock.ts";
import { readingStepOf } from "./reading-step.ts";

/** For readings every quarter hour or more often. */
const USUAL_HORIZONS_MINUTES = [15, 30, 60];

const STEPS_MINUTES = [15, 20, 30, 60];

/** A prediction can be learned and scored only where a reading answers it, so a slower feed gets its next three. */
export function horizonsFor(readingStep: number): number[] {
  const distance = (minutes: number): number => Math.abs(Math.log((minutes * MINUTE) / readingStep));
  const step = STEPS_MINUTES.reduce((best, each) => (distance(each) < distance(best) ? each : best));
  return step === STEPS_MINUTES[0] ? USUAL_HORIZONS_MINUTES : [step, 2 * step, 3 * step];
}

/** Of a version that is fitted now. */
export const horizonsNow = async (history: History): Promise<number[]> =>
  history.settings.speed.horizonsMinutes ?? horizonsFor(await readingStepOf(history));
