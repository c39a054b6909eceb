import { FIRST_FAULT_CODE } from "../intake/bounds.ts";
import { clockIn, DAY, hourOf } from "../time/clock.ts";
import { type Column, meanOf, quantile, shareOf } from "./sample.ts";
import { isDateOnly, type Time } from "./times.ts";

export interface Likeness {
  to: "speeds" | "counts";
  because: string;
}

/** Each row's hour on the wall clock. */
export function hoursOf({ ms, isInstant }: Time, timeZone: string): number[] {
  const clock = clockIn(timeZone);
  return ms.map((time) => hourOf(isInstant && Number.isFinite(time) ? clock.toLocal(time) : time));
}

/** Counts fall at night, when roads are at their fastest. Undefined where the figures could be either. */
export function likenessOf(columns: Column[], time: Time, timeZone: string): Likeness | undefined {
  const hours = hoursOf(time, timeZone);
  // A zero is a sensor that is down, and says nothing of the hour.
  const between = (from: number, to: number): number[] =>
    columns.flatMap(({ numbers }) =>
      numbers.filter((value, row) => value > 0 && hours[row]! >= from && hours[row]! < to),
    );
  const [all, night, day] = [between(0, 24), between(1, 5), between(8, 20)];
  const [middle, mean] = [quantile(all, 0.5), meanOf(all)];
  if (shareOf(all, Number.isInteger) < 0.9) {
    return middle >= 5 && quantile(all, 0.95) < 200
      ? { to: "speeds", because: `they have decimals, and lie around ${Math.round(middle)}` }
      : undefined;
  }
  const counts = (because: string): Likeness => ({ to: "counts", because: `they are whole numbers, ${because}` });
  if (isDateOnly(time) && quantile(time.ms, 1) - quantile(time.ms, 0) >= 2 * DAY) return counts("one for each day");
  // Detectors write their faults as the last few values of a byte.
  if (new Set(all.filter((value) => value > 200 && (value < FIRST_FAULT_CODE || value > 255))).size >= 5)
    return counts(`and reach ${quantile(all, 1)}`);
  if (all.length >= 24 && middle < 8) return counts(`half of them ${middle} or less`);
  const ratio = night.length >= 4 && day.length >= 4 ? meanOf(night) / meanOf(day) : Number.NaN;
  const atNight = `at night ${Math.round(100 * ratio)}% of what they are by day`;
  if (ratio < 0.7) return counts(`and ${atNight}`);
  const variation = Math.sqrt(meanOf(all.map((value) => (value - mean) ** 2))) / mean;
  if (Number.isNaN(ratio) && middle >= 15 && variation < 0.2)
    return { to: "speeds", because: `they stay near ${middle}` };
  const isSpeed = middle >= 15 && ((ratio >= 1.05 && variation < 0.4) || (ratio >= 0.9 && variation < 0.15));
  return isSpeed ? { to: "speeds", because: `they stay near ${middle}, and are ${atNight}` } : undefined;
}
