import { IANAZone } from "luxon";

// "Local" numbers are the wall clock read as if it were UTC, so a local day is always 24 hours long.
export const MINUTE = 60_000;
export const QUARTER_HOUR = 15 * MINUTE;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

/** From `from`, up to but not including `to`. */
export interface Span {
  from: number;
  to: number;
}

export const floorTo = (time: number, step: number): number => Math.floor(time / step) * step;
export const ceilTo = (time: number, step: number): number => Math.ceil(time / step) * step;
/** Monday is 0. */
export const weekdayOf = (local: number): number => (((Math.floor(local / DAY) + 3) % 7) + 7) % 7;
/** Hours since midnight, with the minutes as a fraction. */
export const hourOf = (local: number): number => (local - floorTo(local, DAY)) / HOUR;

export const formatDate = (local: number): string => new Date(local).toISOString().slice(0, 10);
export const formatMonth = (local: number): string => formatDate(local).slice(0, 7);
export const formatTime = (local: number, separator = " "): string =>
  new Date(local).toISOString().slice(0, 19).replace("T", separator);

const LOCAL_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?$/;

/** Reads YYYY-MM-DD, with or without a time of day. NaN for anything else, 30 February included. */
export function parseLocal(text: string): number {
  const [, date, minutes = "00:00", seconds = ":00"] = LOCAL_TIME.exec(text.trim()) ?? [];
  const local = Date.parse(`${date}T${minutes}${seconds}Z`);
  return !Number.isNaN(local) && formatDate(local) === date ? local : Number.NaN;
}

export interface Clock {
  toLocal(instant: number): number;
  /** The instants at which the wall clock showed this time: none in spring's lost hour, two in autumn's repeated one. */
  instantsOf(local: number): number[];
  /** The first such instant. A time in the lost hour is read with the offset from before the change. */
  toInstant(local: number): number;
}

const clocks = new Map<string, Clock>();

export function clockIn(timeZone: string): Clock {
  let clock = clocks.get(timeZone);
  if (!clock) {
    clock = makeClock(timeZone);
    clocks.set(timeZone, clock);
  }
  return clock;
}

/** Whether two zones' clocks agree, in winter and in summer. */
export const keepSameTime = (one: string, other: string): boolean =>
  [Date.UTC(2024, 0), Date.UTC(2024, 6)].every((time) => clockIn(one).toLocal(time) === clockIn(other).toLocal(time));

function makeClock(timeZone: string): Clock {
  // Opened on first use: it takes 20 ms, and most quotes never need it.
  const zoneOffset = (instant: number): number => IANAZone.create(timeZone).offset(instant) * MINUTE;
  // Asking the zone takes microseconds, and most days have one offset throughout.
  const atMidnight = new Map<number, number>();
  const offsetOn = (day: number): number => {
    let offset = atMidnight.get(day);
    if (offset === undefined) {
      offset = zoneOffset(day * DAY);
      atMidnight.set(day, offset);
    }
    return offset;
  };
  const offsetAt = (instant: number): number => {
    const day = Math.floor(instant / DAY);
    const offset = offsetOn(day);
    return offset === offsetOn(day + 1) ? offset : zoneOffset(instant);
  };
  const toLocal = (instant: number): number => instant + offsetAt(instant);
  const instantsOf = (local: number): number[] =>
    [...new Set([local - offsetAt(local - DAY), local - offsetAt(local + DAY)])].filter((at) => toLocal(at) === local);
  return { toLocal, instantsOf, toInstant: (local) => instantsOf(local)[0] ?? local - offsetAt(local - DAY) };
}
