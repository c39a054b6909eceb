import { type Clock, DAY, floorTo, HOUR, type Span, WEEK, weekdayOf } from "../../time/clock.ts";
import type { IsHoliday } from "../../time/holidays.ts";

export const HOURS_IN_WEEK = 168;
/** The furthest that any feature reaches back from the week of the hour that it describes. */
const WEEKS_BEHIND = 11;

/**
 * Wall-clock hours in whole weeks from Monday, so that 24 places back is always the same hour of the day before.
 * A run of weeks with no data takes the room of one: after an outage, the weeks before it are still within reach.
 */
export interface Hours {
  /** Each hour's local start. */
  time: Float64Array;
  /** How long it really lasted: 0 for spring's lost hour, 2 for autumn's repeated one. */
  lasts: Uint8Array;
  /** 1 where it happened and the data covers it. */
  known: Uint8Array;
  holiday: Uint8Array;
  /** 1 on days off and on the nights before them. */
  leisure: Uint8Array;
}

const mondayOf = (local: number): number => floorTo(local, DAY) - weekdayOf(local) * DAY;

/** The Mondays of the weeks that the span's features need, and of the week after each run of them. */
export function weeksFor(covered: Span[], span: Span): number[] {
  const mondays = new Set<number>();
  for (const { from, to } of covered) {
    for (let monday = mondayOf(from); monday < Math.min(to, span.to); monday += WEEK) mondays.add(monday);
  }
  const behind = [...mondays].filter((monday) => monday + WEEK <= span.from).length;
  const weeks = [...mondays].slice(Math.max(0, behind - WEEKS_BEHIND));
  return [...new Set(weeks.flatMap((monday) => [monday, monday + WEEK]))];
}

function isLeisure(place: number, holiday: boolean): boolean {
  const [weekday, hour] = [Math.floor(place / 24) % 7, place % 24];
  return hour >= 20 ? weekday === 4 || weekday === 5 : holiday || weekday >= 5;
}

export function hoursOf(weeks: number[], covered: Span[], clock: Clock, isHoliday: IsHoliday): Hours {
  const time = new Float64Array(weeks.length * HOURS_IN_WEEK).map(
    (_, at) => weeks[Math.floor(at / HOURS_IN_WEEK)]! + (at % HOURS_IN_WEEK) * HOUR,
  );
  const lasts = Uint8Array.from(time, (local) => clock.instantsOf(local).length);
  const holiday = Uint8Array.from(time, (local) => Number(isHoliday(local)));
  let next = 0;
  const known = Uint8Array.from(time, (local, at) => {
    while (next < covered.length && covered[next]!.to <= local) next++;
    return Number(lasts[at]! > 0 && next < covered.length && covered[next]!.from <= local);
  });
  return { time, lasts, known, holiday, leisure: holiday.map((off, at) => Number(isLeisure(at, off === 1))) };
}

/** The place that many hours later, or earlier if negative. An hour that never happened is not counted. */
export function stepHours({ lasts }: Hours, from: number, steps: number): number {
  const direction = Math.sign(steps);
  let at = from;
  for (let left = Math.abs(steps); left > 0; ) {
    at += direction;
    if (lasts[at] !== 0) left--;
  }
  return at;
}
