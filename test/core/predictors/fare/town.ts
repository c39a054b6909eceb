import { seededChance } from "../../../../core/sample/chance.ts";
import { DAY, MINUTE } from "../../../../core/time/clock.ts";
import { at, trip } from "../../panel/feature-store/trips.ts";

export const START = at("2024-04-01");
export const zipOf = (block: number): string => String(10001 + block);

/** What the town's meters charge. */
export const meterFare = (miles: number, minutes: number): number => 3 + 2.5 * miles + 0.5 * minutes;

/** Twelve ZIP codes along one road, a mile apart. Nobody travels between the first and the eleventh. */
export function townTrips(days: number, perDay: number, tariffOn = (_day: number): number => 1) {
  const chance = seededChance(7);
  return Array.from({ length: days * perDay }, (_, number) => {
    const [from, to] = [Math.floor(12 * chance.uniform()), Math.floor(12 * chance.uniform())];
    const miles = Math.round(100 * (Math.abs(from - to) + 0.2 + 0.6 * chance.uniform())) / 100;
    const minutes = Math.round(2 + miles * (2.5 + chance.uniform()));
    const time = START + Math.floor((number * DAY) / perDay / MINUTE) * MINUTE;
    const fare = Math.round(100 * meterFare(miles, minutes) * tariffOn(Math.floor(number / perDay))) / 100;
    return { ...trip(time, minutes, fare, zipOf(from), zipOf(to)), distanceMiles: miles };
  }).filter(
    ({ pickupPlace, dropoffPlace }) => [pickupPlace, dropoffPlace].sort().join() !== [zipOf(0), zipOf(10)].join(),
  );
}
