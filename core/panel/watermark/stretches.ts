import { type Clock, ceilTo, DAY, floorTo, HOUR, QUARTER_HOUR, type Span, WEEK } from "../../time/clock.ts";
import { type Expectation, expectationOf, type Quarter, rowsIn } from "./expected.ts";

/** Rows with no gap among them. Its span is the whole hours that they account for, and may be empty. */
export interface Stretch extends Span {
  rows: number;
  /** How many hours have any. */
  hours: number;
  /** The start of its first quarter hour with rows, and the end of its last. */
  first: number;
  last: number;
}

export interface Feed {
  clock: Clock;
  /** As a kind's cadence. */
  continuous: boolean;
}

// A silence is a gap, and no lull, if it is long and would ordinarily hold 40 rows, or short and would hold 200.
const GAP = { longerThan: 2 * HOUR, rows: 40, rowsIfShort: 200 };
const ALWAYS_A_GAP = 4 * DAY;
// The silence between the data's edge and a whole hour is chance up to 6 rows. Exports are mostly cut at midnight, so
// there it may be a tenth of a day's rows, up to 15.
const EDGE_ROWS = { least: 6, most: 15 };

export const endOf = ({ time }: Quarter): number => time + QUARTER_HOUR;

export function isGap(expected: Expectation, { continuous }: Feed, from: number, to: number): boolean {
  if (to - from > GAP.longerThan) return expected.between(from, to) > GAP.rows;
  return continuous && expected.seasonal && expected.between(from, to) > GAP.rowsIfShort;
}

export function isChance(expected: Expectation, from: number, to: number): boolean {
  const atMidnight = from % DAY === 0 || to % DAY === 0;
  const allowed = Math.max(
    EDGE_ROWS.least,
    atMidnight ? Math.min(EDGE_ROWS.most, expected.between(to - DAY, to) / 10) : 0,
  );
  return expected.between(from, to) <= allowed;
}

function splitWhere(quarters: Quarter[], splits: (from: number, to: number) => boolean): Quarter[][] {
  const parts: Quarter[][] = [];
  quarters.forEach((quarter, at) => {
    if (at === 0 || splits(endOf(quarters[at - 1]!), quarter.time)) parts.push([]);
    parts.at(-1)!.push(quarter);
  });
  return parts;
}

/** Quarters that are days apart say nothing of what to expect of each other. */
export const runsOf = (quarters: Quarter[]): Quarter[][] =>
  splitWhere(quarters, (from, to) => to - from > ALWAYS_A_GAP);

/** The stretches among `quarters`, each cut down to `within`. A quiet night is part of one, and an outage is not. */
export function stretchesOf(quarters: Quarter[], feed: Feed, within: Span): Stretch[] {
  return runsOf(quarters).flatMap((run) => {
    const expected = expectationOf(run, feed.clock);
    return splitWhere(run, (from, to) => isGap(expected, feed, from, to)).flatMap((all) => {
      const [first, last] = [all[0]!.time, endOf(all.at(-1)!)];
      const start = [floorTo(first, DAY), floorTo(first, HOUR)].find((time) => isChance(expected, time, first));
      const end = [ceilTo(last, DAY), ceilTo(last, HOUR)].find((time) => isChance(expected, last, time));
      if (last <= within.from || first >= within.to) return [];
      const own = all.filter(({ time }) => time >= within.from && time < within.to);
      return {
        from: Math.max(within.from, start ?? ceilTo(first, HOUR)),
        to: Math.min(within.to, end ?? floorTo(last, HOUR)),
        rows: rowsIn(own),
        hours: new Set(own.map(({ time }) => floorTo(time, HOUR))).size,
        first: Math.max(within.from, first),
        last: Math.min(within.to, last),
      };
    });
  });
}

function joined(pieces: Stretch[]): Stretch[] {
  const whole: Stretch[] = [];
  for (const piece of pieces) {
    const before = whole.at(-1);
    if (!before || piece.first > before.last) whole.push({ ...piece });
    else
      Object.assign(before, {
        to: piece.to,
        last: piece.last,
        rows: before.rows + piece.rows,
        hours: before.hours + piece.hours,
      });
  }
  return whole;
}

/** Beside the largest stretch, another is real if it has lasted, at a rate that is credible for its length. */
const CREDIBLE = { hoursIfNear: 2, hours: 6, shareIfUnderADay: 0.2, share: 0.05, atAnyRate: 2 * WEEK };

/** Joins the months' pieces, given in order, and leaves out stray rows. */
export function denseStretches(pieces: Stretch[]): Stretch[] {
  const all = joined(pieces);
  const largest = all.reduce((best, each) => (each.rows > best.rows ? each : best), all[0]!);
  const dense: Stretch[] = [];
  for (const stretch of all) {
    const { rows, hours, first, last } = stretch;
    const near = first - (dense.at(-1)?.last ?? -Infinity) < DAY;
    const share = rows / hours / (largest.rows / largest.hours);
    const credible =
      last - first >= CREDIBLE.atAnyRate || share >= (last - first < DAY ? CREDIBLE.shareIfUnderADay : CREDIBLE.share);
    if (stretch === largest || (credible && hours >= (near ? CREDIBLE.hoursIfNear : CREDIBLE.hours)))
      dense.push(stretch);
  }
  return dense;
}
