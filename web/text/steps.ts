import { counted } from "./numbers.ts";

const STEP_NAMES: Record<number, string> = { 15: "quarter hour", 30: "half hour", 60: "hour", 1440: "day" };

/** Such as "36 hours", in the largest unit that fits. One day reads better as 24 hours. */
export function lengthOf(minutes: number): string {
  if (minutes > 1440 && minutes % 1440 === 0) return counted(minutes / 1440, "day");
  return minutes % 60 === 0 ? counted(minutes / 60, "hour") : counted(minutes, "minute");
}

/** To follow "each" or "by". */
export const stepName = (minutes: number): string => STEP_NAMES[minutes] ?? lengthOf(minutes);
