import { type Clock, DAY, floorTo, HOUR, QUARTER_HOUR, WEEK } from "../../time/clock.ts";

/** A quarter hour that has rows: its local start, and their number. */
export interface Quarter {
  time: number;
  rows: number;
}

export interface Expectation {
  /** The rows that a span of whole quarter hours would ordinarily hold. */
  between(from: number, to: number): number;
  /** False where there are too few days to tell a busy hour from a quiet one. */
  seasonal: boolean;
}

export const rowsIn = (parts: { rows: number }[]): number => parts.reduce((sum, { rows }) => sum + rows, 0);

const ACTIVE_SHARE = 0.1;

/** The starts of the days or hours that hold a tenth or more of a typical one's rows, which a stray row's does not. `quarters` are in order. */
function activePeriods(quarters: Quarter[], length: number): number[] {
  const totals: Quarter[] = [];
  for (const { time, rows } of quarters) {
    const [start, last] = [floorTo(time, length), totals.at(-1)];
    if (last?.time === start) last.rows += rows;
    else totals.push({ time: start, rows });
  }
  // The median is weighted by rows, so that any number of near-empty periods cannot pull it down.
  let left = rowsIn(totals) / 2;
  const typical = totals
    .toSorted((a, b) => a.rows - b.rows)
    .find(({ rows }) => {
      left -= rows;
      return left <= 0;
    })!.rows;
  return totals.filter(({ rows }) => rows >= ACTIVE_SHARE * typical).map(({ time }) => time);
}

/** By quarter of the period: the median of its hour, times the share of that hour's rows that falls in the quarter. */
function seasonalProfile(hours: number[], rowsAt: Map<number, number>, period: number): Map<number, number> {
  const profile = new Map<number, number>();
  const offsets = [0, 1, 2, 3].map((quarter) => quarter * QUARTER_HOUR);
  const sum = (times: number[]): number => times.reduce((total, time) => total + (rowsAt.get(time) ?? 0), 0);
  for (const [slot, alike] of Map.groupBy(hours, (hour) => hour - floorTo(hour, period))) {
    const totals = alike.map((hour) => sum(offsets.map((offset) => hour + offset))).sort((a, b) => a - b);
    const [median, all] = [totals[totals.length >> 1]!, totals.reduce((a, b) => a + b)];
    if (median === 0) continue;
    for (const offset of offsets) profile.set(slot + offset, (median * sum(alike.map((hour) => hour + offset))) / all);
  }
  return profile;
}

/** From the weekly profile of these quarters, given three weeks; the daily, given three days; else their mean. */
export function expectationOf(quarters: Quarter[], clock: Clock): Expectation {
  const days = new Set(activePeriods(quarters, DAY));
  const active = quarters.filter(({ time }) => days.has(floorTo(time, DAY)));
  const busy = activePeriods(active, HOUR);
  const [start, end] = [busy[0]!, busy.at(-1)! + HOUR];
  if (days.size < 3 || end - start < 2 * DAY) {
    const rate = rowsIn(active) / (end - start);
    return { between: (from, to) => rate * Math.max(0, to - from), seasonal: false };
  }
  const period = end - start >= 3 * WEEK ? WEEK : DAY;
  // Over weeks, a day on which the service never runs is part of the profile.
  const hours = Array.from({ length: (end - start) / HOUR }, (_, at) => start + at * HOUR).filter(
    (hour) => period === WEEK || days.has(floorTo(hour, DAY)),
  );
  const profile = seasonalProfile(hours, new Map(quarters.map(({ time, rows }) => [time, rows])), period);
  return {
    seasonal: true,
    between(from, to) {
      let expected = 0;
      for (let time = from; time < to; time += QUARTER_HOUR) {
        // Spring's lost hour never happens.
        if (clock.instantsOf(time).length > 0) expected += profile.get(time - floorTo(time, period)) ?? 0;
      }
      return expected;
    },
  };
}
