import { SATURDAY } from "./calendar.ts";
import { sumOf } from "./vectors.ts";

/** Weekday effects: each zone's weekdays as multiples of its average day, shrunk towards the city's as far as its trips are few. */
export interface Weekdays {
  /** By weekday, then by zone. Later days do not change what this has given. */
  factors(): Float64Array[];
  /** A day that is not `ordinary` says nothing of its weekday. */
  learn(weekday: number, values: Float64Array, ordinary: boolean): void;
}

const RECORD = {
  /** What is left of a weekday's record after a week. */
  discount: 0.945,
  /** The trips that it takes for a zone's own weekend, and its own single weekdays, to count as much as the city's. */
  weekendPrior: 3,
  weekdayPrior: 60,
  /** A zone with this many trips on record has half a full vote on the city's week. */
  halfVote: 80,
  /** In trips a day. Weeks that differ by less than this are alike. */
  steadyPrior: 3,
};

const WEEKDAYS = [0, 1, 2, 3, 4, 5, 6];
const PARTS = [WEEKDAYS.slice(0, SATURDAY), WEEKDAYS.slice(SATURDAY)];

/** By zone: a weekday's trips, and what average days would have had in their place. */
interface Tally {
  actual: Float64Array;
  average: Float64Array;
}

function factorsOf(tallies: Tally[]): Float64Array[] {
  const city = tallies.map(({ actual, average }) => {
    const votesOf = (sums: Float64Array): number =>
      sumOf(sums.map((sum, zone) => sum / (average[zone]! + RECORD.halfVote)));
    return (votesOf(actual) + 1e-3) / (votesOf(average) + 1e-3);
  });
  return PARTS.flatMap((part) => {
    const tilts = tallies[0]!.actual.map((_, zone) => {
      let [actual, byCity] = [RECORD.weekendPrior, RECORD.weekendPrior];
      for (const weekday of part) {
        actual += tallies[weekday]!.actual[zone]!;
        byCity += tallies[weekday]!.average[zone]! * city[weekday]!;
      }
      return actual / byCity;
    });
    return part.map((weekday) => {
      const { actual, average } = tallies[weekday]!;
      return tilts.map(
        (tilt, zone) =>
          (actual[zone]! + RECORD.weekdayPrior * tilt * city[weekday]!) / (average[zone]! + RECORD.weekdayPrior),
      );
    });
  });
}

export function startWeekdays(zoneCount: number): Weekdays {
  const tallies = WEEKDAYS.map(() => ({ actual: new Float64Array(zoneCount), average: new Float64Array(zoneCount) }));
  let factors = factorsOf(tallies);
  let fortnight: Float64Array[] = [];
  const meanOf = (days: Float64Array[], zone: number): number =>
    days.reduce((sum, day) => sum + day[zone]!, 0) / days.length;

  return {
    factors: () => factors,
    learn(weekday, values, ordinary) {
      fortnight = [...fortnight.slice(-13), values];
      if (!ordinary || fortnight.length < 7) return;
      const thisWeek = fortnight.slice(-7);
      const lastWeek = fortnight.slice(0, 7);
      const { actual, average } = tallies[weekday]!;
      for (let zone = 0; zone < zoneCount; zone++) {
        const [now, then] = [meanOf(thisWeek, zone), meanOf(lastWeek, zone)];
        // A week unlike the one before it, as when a zone opens or holds an event, would pass for a weekday's doing.
        const weight = ((Math.min(now, then) + RECORD.steadyPrior) / (Math.max(now, then) + RECORD.steadyPrior)) ** 2;
        actual[zone] = actual[zone]! * RECORD.discount + weight * values[zone]!;
        average[zone] = average[zone]! * RECORD.discount + weight * now;
      }
      factors = factorsOf(tallies);
    },
  };
}
