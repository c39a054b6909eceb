import { isWeekend, type Lookup, type Windows } from "../../panel/feature-store/declarations.ts";
import { type Clock, HOUR, hourOf, MINUTE } from "../../time/clock.ts";

/** A trip to put a price on. What was not given is NaN, and never zero. */
export interface FareTrip extends Lookup {
  miles: number;
  minutes: number;
  /** Undefined where no data covers them. */
  windows: Windows | undefined;
}

/** What each model is told beside the route and the time. */
export const INPUTS = {
  route: { miles: false, minutes: false },
  distance: { miles: true, minutes: false },
  duration: { miles: true, minutes: true },
  "duration-only": { miles: false, minutes: true },
} as const;

export type Inputs = keyof typeof INPUTS;
export const EVERY_INPUTS = Object.keys(INPUTS) as Inputs[];

export function inputsOf(miles: boolean, minutes: boolean): Inputs {
  if (miles) return minutes ? "duration" : "distance";
  return minutes ? "duration-only" : "route";
}

export const offers = ({ miles, minutes }: FareTrip, inputs: Inputs): boolean =>
  (!INPUTS[inputs].miles || miles >= 0) && (!INPUTS[inputs].minutes || minutes >= 0);

/** The minutes that passed between two readings of the wall clock, which may have changed. NaN if none did. */
export function minutesBetween(clock: Clock, pickup: number, dropoff: number): number {
  if (Number.isNaN(dropoff)) return Number.NaN;
  if (dropoff >= pickup && dropoff - pickup < HOUR) return (dropoff - pickup) / MINUTE;
  const start = clock.toInstant(pickup);
  const end = clock.instantsOf(dropoff).find((instant) => instant >= start) ?? clock.toInstant(dropoff);
  return end >= start ? (end - start) / MINUTE : Number.NaN;
}

/** The hours of a weekday, then those of a weekend day. */
export const SLOTS = 48;
export const slotOf = (local: number): number => Math.floor(hourOf(local)) + (isWeekend(local) ? 24 : 0);
export const slotSql = (time: string): string => `(hour(${time}) + CASE WHEN isodow(${time}) >= 6 THEN 24 ELSE 0 END)`;

const ARROW = " → ";
const escaped = (place: string): string => (place.includes("→") ? place.replaceAll("→", "→→") : place);

/** An example's place is its route. An arrow within a place's own name is doubled. */
export const routeName = (pickup: string, dropoff: string): string => escaped(pickup) + ARROW + escaped(dropoff);
export const placesOf = (route: string): string[] => route.split(ARROW).map((place) => place.replaceAll("→→", "→"));
