import { SATURDAY } from "./calendar.ts";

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

/** By zone: a weekday's trips, and what average days would have had in their place. */
interface Tally {
  actual: Float64Array;
  average: Float64Array;
}

function cityFactorOf({ actual, average }: Tally): number {
  let [votes, ofAverage] = [0, 0];
  for (let zone = 0; zone < actual.length; zone++) {
    votes += actual[zone]! / (average[zone]! + RECORD.halfVote);
    ofAverage += average[zone]! / (average[zone]! + RECORD.halfVote);
  }
  return (votes + 1e-3) / (ofAverage + 1e-3);
}

/** For the working days, or for the weekend's. Neither depends on the other's tallies. */
function factorsOf(part: Tally[]): Float64Array[] {
  const city = part.map(cityFactorOf);
  const factors = part.map(({ actual }) => new Float64Array(actual.length));
  for (let zone = 0; zone < factors[0]!.length; zone++) {
    let [own, byCity] = [RECORD.weekendPrior, RECORD.weekendPrior];
    for (let day = 0; day < part.length; day++) {
      own += part[day]!.actual[zone]!;
      byCity += part[day]!.average[zone]! * city[day]!;
    }
    for (let day = 0; day < part.length; day++) {
      const { actual, average } = part[day]!;
      factors[day]![zone] =
        (actual[zone]! + RECORD.weekdayPrior * (own / byCity) * city[day]!) / (average[zone]! + RECORD.weekdayPrior);
    }
  }
  return factors;
}

function meanOf(days: Float64Array[], zone: number): number {
  let sum = 0;
  for (const day of days) sum += day[zone]!;
  return sum / days.length;
}

export function startWeekdays(zoneCount: number): Weekdays {
  const tallies = WEEKDAYS.map(() => ({ actual: new Float64Array(zoneCount), average: new Float64Array(zoneCount) }));
  const [working, weekend] = [tallies.slice(0, SATURDAY), tallies.slice(SATURDAY)];
  let factors = [...factorsOf(working), ...factorsOf(weekend)];
  let fortnight: Float64Array[] = [];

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
      factors =
        weekday < SATURDAY
          ? [...factorsOf(working), ...factors.slice(SATURDAY)]
          : [...factors.slice(0, SATURDAY), ...factorsOf(weekend)];
    },
  };
}
