// The API's local times have no zone. They are read and shown as if in UTC, so that the browser's own zone shifts nothing.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Of "YYYY-MM-DD", with or without a time after it. */
export const localMs = (text: string): number =>
  Date.parse(`${text.length === 10 ? `${text}T00:00` : text.replace(" ", "T")}Z`);

export const isoDate = (time: number): string => new Date(time).toISOString().slice(0, 10);

/** Takes a local time as text or milliseconds, or else an instant and the zone to show it in. */
export type TimeFormat = (time: string | number, timeZone?: string) => string;

function format(options: Intl.DateTimeFormatOptions, locale = "en-US"): TimeFormat {
  const made = new Map<string, Intl.DateTimeFormat>();
  return (time, timeZone = "UTC") => {
    if (!made.has(timeZone))
      made.set(timeZone, new Intl.DateTimeFormat(locale, { hourCycle: "h23", timeZone, ...options }));
    return made.get(timeZone)!.format(typeof time === "string" ? localMs(time) : time);
  };
}

const MONTH_DAY = { month: "short", day: "numeric" } as const;
const CLOCK = { hour: "2-digit", minute: "2-digit" } as const;

export const weekday = format({ weekday: "short" });
export const monthDay = format(MONTH_DAY);
export const day = format({ weekday: "short", ...MONTH_DAY });
export const date = format({ ...MONTH_DAY, year: "numeric" });
export const clock = format(CLOCK);
export const dayAndClock = format({ weekday: "short", ...MONTH_DAY, ...CLOCK });
export const dateAndClock = format({ ...MONTH_DAY, year: "numeric", ...CLOCK });

/** The last day of a span whose end is not included. */
export const lastDate = (end: string): string => date(localMs(end) - 1);

/** A moment by the wall clock, in the reader's own zone. */
export const moment = (iso: string): string =>
  dateAndClock(Date.parse(iso), Intl.DateTimeFormat().resolvedOptions().timeZone);

// Sweden writes dates as ISO 8601 does.
const sortable = format({ dateStyle: "short", timeStyle: "short" }, "sv-SE");

/** As a datetime-local input takes it. */
export const nowIn = (timeZone: string): string => sortable(Date.now(), timeZone).replace(" ", "T");

export const todayIn = (timeZone: string): string => nowIn(timeZone).slice(0, 10);
