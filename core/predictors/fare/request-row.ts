import { InputError } from "../../errors.ts";
import { plainName } from "../../intake/column-names.ts";
import type { PlaceKind } from "../../intake/tables.ts";
import { canonicalId, canonicalPlace } from "../../intake/values/places.ts";
import { type Clock, MINUTE, parseLocal } from "../../time/clock.ts";
import type { SentRow } from "./request-body.ts";
import { type FareTrip, minutesBetween } from "./trip.ts";

const NAMES = {
  pickupPlace: ["pickup_zip", "PULocationID", "pickup_place"],
  dropoffPlace: ["dropoff_zip", "DOLocationID", "dropoff_place"],
  pickupTime: ["tpep_pickup_datetime", "lpep_pickup_datetime", "pickup_datetime", "pickup_time"],
  dropoffTime: ["tpep_dropoff_datetime", "lpep_dropoff_datetime", "dropoff_datetime", "dropoff_time"],
  miles: ["trip_distance", "trip_miles", "distance_miles"],
};
/** What each name of a place says that it is, in the order of the names. */
const PLACE_KINDS = ["zip", "tlc", undefined] as const;

type Field = keyof typeof NAMES;

const FIELDS = new Map(
  Object.entries(NAMES).flatMap(([field, names]) =>
    names.flatMap((name, rank) =>
      [name, plainName(name)].map((spelling) => [spelling, { field: field as Field, rank }] as const),
    ),
  ),
);

interface Sent {
  name: string;
  value: unknown;
  rank: number;
}

/** A local time, and how far its zone is ahead of UTC if that was written too. */
interface Written {
  local: number;
  offset: number | undefined;
}

/** A row that has been checked, and waits for its data set's kind of place and time zone. */
export interface AskedTrip {
  /** Undefined if the columns' names do not say. */
  places: PlaceKind | undefined;
  /** The two places, under the names and with the values that were sent. */
  asSent: Record<string, string | number>;
  resolve(places: PlaceKind, clock: Clock): FareTrip;
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(?:(Z)|([+-])([01]\d)(?::?([0-5]\d))?)?$/;
const TIME_FORM = "an ISO 8601 time, YYYY-MM-DDTHH:MM:SS";

const isAbsent = (value: unknown): boolean =>
  value === null || value === undefined || (typeof value === "string" && /^\s*(nan|nat|null|none)?\s*$/i.test(value));

const shown = (value: unknown): string =>
  typeof value === "object"
    ? "a list or an object"
    : JSON.stringify(typeof value === "string" ? value.slice(0, 60) : value);

function writtenTime(value: unknown): Written | undefined {
  const [, time = "", utc, sign, hours, minutes = 0] =
    (typeof value === "string" && ISO_TIME.exec(value.trim().toUpperCase())) || [];
  const local = parseLocal(time);
  if (Number.isNaN(local) || time < "1970") return undefined;
  return {
    local,
    offset: sign ? Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) * MINUTE : utc ? 0 : undefined,
  };
}

/** Checks the rows of one request. The returned function takes a row and its position, from 0. */
export function rowReader(): (row: SentRow, position: number) => AskedTrip {
  const known = new Map<string, ReturnType<typeof FIELDS.get>>();
  return (row, position) => {
    const sent: Partial<Record<Field, Sent>> = {};
    for (const [name, value] of Object.entries(row)) {
      if (!known.has(name)) known.set(name, FIELDS.get(name) ?? FIELDS.get(plainName(name)));
      const found = known.get(name);
      if (found && !isAbsent(value) && found.rank < (sent[found.field]?.rank ?? Infinity)) {
        sent[found.field] = { name, value, rank: found.rank };
      }
    }
    return askedTrip(sent, `Row ${position} (counting from 0)`);
  };
}

function askedTrip(sent: Partial<Record<Field, Sent>>, where: string): AskedTrip {
  const refuse = ({ name, value }: Sent, expected: string): never => {
    throw new InputError(`${where}: ${name} is ${shown(value)}, and must be ${expected}.`);
  };
  const lacks = (what: string): never => {
    throw new InputError(`${where} has no ${what}.`);
  };
  const from =
    sent.pickupPlace ?? lacks("pickup place. Give pickup_zip and dropoff_zip, or PULocationID and DOLocationID");
  const to = sent.dropoffPlace ?? lacks(`drop-off place. Give ${NAMES.dropoffPlace[from.rank]}`);
  if (from.rank !== to.rank)
    throw new InputError(`${where}: ${from.name} goes with ${NAMES.dropoffPlace[from.rank]}, not ${to.name}.`);
  for (const place of [from, to])
    if (canonicalId(place.value) === undefined) refuse(place, "a place's id, as text or a number");

  const timeOf = (given: Sent): Written => writtenTime(given.value) ?? refuse(given, TIME_FORM);
  const pickup = timeOf(sent.pickupTime ?? lacks(`tpep_pickup_datetime. Give it as ${TIME_FORM}`));
  const dropoff = sent.dropoffTime && timeOf(sent.dropoffTime);
  const distance = sent.miles?.value;
  const miles =
    typeof distance === "number" || /^[\d.e+ ]+$/i.test(typeof distance === "string" ? distance : "")
      ? Number(distance)
      : Number.NaN;
  if (sent.miles && !(miles >= 0 && miles < 1e6)) refuse(sent.miles, "a number of miles, not below zero");

  return {
    places: PLACE_KINDS[from.rank],
    asSent: { [from.name]: from.value as string | number, [to.name]: to.value as string | number },
    resolve(places, clock) {
      const placeOf = (given: Sent): string =>
        canonicalPlace(given.value, places) ??
        refuse(given, places === "zip" ? "a ZIP code" : "the number of a TLC zone");
      const localOf = ({ local, offset }: Written): number =>
        offset === undefined ? local : clock.toLocal(local - offset);
      const pickupTime = localOf(pickup);
      const minutes =
        dropoff?.offset !== undefined && pickup.offset !== undefined
          ? (dropoff.local - dropoff.offset - (pickup.local - pickup.offset)) / MINUTE
          : minutesBetween(clock, pickupTime, dropoff ? localOf(dropoff) : Number.NaN);
      if (sent.dropoffTime && !(minutes >= 0)) refuse(sent.dropoffTime, "no earlier than the pickup");
      return { pickupPlace: placeOf(from), dropoffPlace: placeOf(to), pickupTime, miles, minutes, windows: undefined };
    },
  };
}
