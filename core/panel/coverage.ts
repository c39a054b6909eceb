import { ceilTo, DAY, floorTo, HOUR, MINUTE, type Span, WEEK } from "../time/clock.ts";
import { mergeSpans } from "../time/spans.ts";

/** An hour that has pickups: their number, and the moments of its first and last. */
export interface BusyHour {
  hour: number;
  pickups: number;
  first: number;
  last: number;
}

export const tripHoursSql = (trips: string): string =>
  `SELECT date_trunc('hour', pickup_time) AS hour, count(*) AS pickups, min(pickup_time) AS first, max(pickup_time) AS last
   FROM ${trips} GROUP BY ALL ORDER BY hour`;

export const countHoursSql = (counts: string): string =>
  `SELECT date_trunc('hour', time) AS hour, sum(pickups) AS pickups, hour AS first, hour + INTERVAL 1 HOUR AS last
   FROM ${counts} GROUP BY 1 HAVING sum(pickups) > 0 ORDER BY hour`;

// A silence is a gap in the data, and no lull, if it is this long and would usually hold this many pickups.
const GAP = { longerThan: 2 * HOUR, pickups: 40 };
const ALWAYS_A_GAP = 4 * DAY;
// The same for the silence between the data's edge and the nearest whole hour or day.
const EDGE = { longerThan: 5 * MINUTE, pickups: 15 };

/** How many pickups a span would usually hold, going by the run's own weekly or daily rhythm. */
function expectation(run: BusyHour[]): (from: number, to: number) => number {
  const [start, end] = [run[0]!.hour, run.at(-1)!.hour + HOUR];
  const period = end - start >= 3 * WEEK ? WEEK : end - start >= 3 * DAY ? DAY : 0;
  const counts = new Map(run.map(({ hour, pickups }) => [hour, pickups]));
  const usual = new Map<number, number>();
  const slotOf = (hour: number): number => (period ? hour - floorTo(hour, period) : 0);
  const hours = Array.from({ length: (end - start) / HOUR }, (_, at) => start + at * HOUR);
  for (const [slot, alike] of Map.groupBy(hours, slotOf)) {
    const seen = alike.map((hour) => counts.get(hour) ?? 0).sort((a, b) => a - b);
    usual.set(slot, period ? seen[seen.length >> 1]! : seen.reduce((sum, count) => sum + count) / seen.length);
  }
  return (from, to) => {
    let expected = 0;
    for (let hour = floorTo(from, HOUR); hour < to; hour += HOUR) {
      expected += (usual.get(slotOf(hour))! * (Math.min(to, hour + HOUR) - Math.max(from, hour))) / HOUR;
    }
    return expected;
  };
}

function splitWhere(hours: BusyHour[], isGap: (from: number, to: number) => boolean): BusyHour[][] {
  const runs: BusyHour[][] = [];
  hours.forEach((hour, at) => {
    if (at === 0 || isGap(hours[at - 1]!.last, hour.first)) runs.push([]);
    runs.at(-1)!.push(hour);
  });
  return runs;
}

/**
 * The whole hours that these pickups account for. A quiet night is covered, with zeros; an outage, or the rest of a
 * half-finished day, is not. In a stream an hour is complete only once a later trip follows without a gap, so one stray
 * event covers nothing.
 */
export function coveredBy(hours: BusyHour[], source: "file" | "stream"): Span[] {
  const spans = splitWhere(hours, (from, to) => to - from > ALWAYS_A_GAP).flatMap((run) => {
    const expected = expectation(run);
    const isMissing = (limit: typeof GAP) => (from: number, to: number) =>
      to - from > limit.longerThan && expected(from, to) > limit.pickups;
    const isCut = isMissing(EDGE);
    return splitWhere(run, isMissing(GAP)).map((stretch) => {
      const [{ first, hour: firstHour }, { last, hour: lastHour }] = [stretch[0]!, stretch.at(-1)!];
      const lone = source === "stream" && firstHour === lastHour;
      const starts = lone ? [] : [floorTo(first, DAY), firstHour];
      const ends = source === "stream" ? [] : [ceilTo(lastHour + HOUR, DAY), lastHour + HOUR];
      return {
        from: starts.find((start) => !isCut(start, first)) ?? firstHour + HOUR,
        to: ends.find((end) => !isCut(last, end)) ?? lastHour,
      };
    });
  });
  return mergeSpans(spans);
}
