import { DAY, weekdayOf } from "../../time/clock.ts";
import type { IsHoliday } from "../../time/holidays.ts";

/** `bridge` is a working day that many take off; `longWeekend` is a Saturday or Sunday beside a day off. */
export const DAY_KINDS = ["ordinary", "holiday", "bridge", "longWeekend"] as const;
export type DayKind = (typeof DAY_KINDS)[number];

export interface CalendarDay {
  weekday: number;
  month: number;
  holiday: boolean;
  kind: DayKind;
  /** From 0 to 23. A holiday falls in the same one every year, and mostly alone. */
  halfMonth: number;
}

export const SATURDAY = 5;
export const SUNDAY = 6;
const FRIDAY = 4;

const inYearEnd = (time: number): boolean => new Date(time).getUTCMonth() === 11 && new Date(time).getUTCDate() >= 24;

function kindOf(time: number, isHoliday: IsHoliday): DayKind {
  const weekday = weekdayOf(time);
  if (weekday >= SATURDAY) {
    const friday = time - (weekday - FRIDAY) * DAY;
    const besideDayOff = [friday, friday + 3 * DAY].some((day) => kindOf(day, isHoliday) !== "ordinary");
    return besideDayOff || isHoliday(time) || inYearEnd(time) ? "longWeekend" : "ordinary";
  }
  if (isHoliday(time)) return "holiday";
  const bridges = (weekday === FRIDAY && isHoliday(time - DAY)) || (weekday === 0 && isHoliday(time + DAY));
  return bridges || inYearEnd(time) ? "bridge" : "ordinary";
}

export function calendarDay(time: number, isHoliday: IsHoliday): CalendarDay {
  const date = new Date(time);
  return {
    weekday: weekdayOf(time),
    month: date.getUTCMonth() + 1,
    holiday: isHoliday(time),
    kind: kindOf(time, isHoliday),
    halfMonth: 2 * date.getUTCMonth() + Number(date.getUTCDate() > 14),
  };
}
