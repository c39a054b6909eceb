import { DAY, floorTo, formatMonth, parseLocal, type Span } from "./clock.ts";

/** `month` is YYYY-MM. */
export function spanOfMonth(month: string): Span {
  const from = parseLocal(`${month}-01`);
  return { from, to: new Date(from).setUTCMonth(new Date(from).getUTCMonth() + 1) };
}

/** The month before, the month itself, and the month after. */
export function monthsAround(month: string): string[] {
  const { from, to } = spanOfMonth(month);
  return [formatMonth(from - 1), month, formatMonth(to)];
}

/** The midnights of the days that a span touches. */
export function daysIn({ from, to }: Span): number[] {
  const first = floorTo(from, DAY);
  return Array.from({ length: Math.max(0, Math.ceil((to - first) / DAY)) }, (_, at) => first + at * DAY);
}

export const monthsIn = (span: Span): string[] => [...new Set(daysIn(span).map(formatMonth))];
