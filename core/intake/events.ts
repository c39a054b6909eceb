import { createHash } from "node:crypto";
import { clockIn } from "../time/clock.ts";
import { FURTHEST_AHEAD, IMPOSSIBLE_MPH, LONGEST_TRIP } from "./bounds.ts";
import { type EventFields, eventReader, roundOff } from "./event-fields.ts";
import { unpackRecord } from "./formats/stream-record.ts";
import type { IntakeSettings } from "./settings.ts";
import type { PlaceKind, Reading, Trip } from "./tables.ts";
import { canonicalId, canonicalPlace, isTlcZone, LAST_TLC_CODE } from "./values/places.ts";

export { timeZoneOf } from "./settings.ts";

export type ReadingEvent = Reading & { dataset: string };
export type TripEvent = Trip & { dataset: string; places: PlaceKind; eventId: string };

export interface RefusedEvent {
  /** The record's position in the batch, and the event's in the record. */
  index: number;
  position: number;
  dataset: string;
  reason: string;
  /** The event as it came; base64 where it is not text. */
  payload: string;
}

/** The places of a data set's own zone table, if one was dropped. */
export type ZonesOf = (dataset: string) => ReadonlySet<string> | undefined;

type Convert<Parsed> = (fields: EventFields, event: Record<string, unknown>, at: [number, number]) => Parsed | string;

function parseAll<Parsed extends object>(
  payloads: Uint8Array[],
  settings: IntakeSettings,
  kind: "trips" | "readings",
  convert: Convert<Parsed>,
): { parsed: Parsed[]; refused: RefusedEvent[] } {
  const read = eventReader(settings, kind);
  const parsed: Parsed[] = [];
  const refused: RefusedEvent[] = [];
  for (const [index, payload] of payloads.entries()) {
    for (const [position, part] of unpackRecord(payload, settings.files).entries()) {
      const refuse = (reason: string, dataset = kind === "trips" ? "trips" : "roads"): number =>
        refused.push({ index, position, dataset, reason, payload: part.text });
      if ("reason" in part) {
        refuse(part.reason);
        continue;
      }
      const fields = read(part.event);
      if ("reason" in fields) {
        refuse(fields.reason, fields.dataset);
        continue;
      }
      const outcome = convert(fields, part.event, [index, position]);
      if (typeof outcome === "string") refuse(outcome, fields.layout.dataset);
      else parsed.push(outcome);
    }
  }
  return { parsed, refused };
}

function inUnits(value: number | undefined, { layout }: EventFields): number | undefined {
  return value === undefined || layout.unitFactor === 1 ? value : roundOff(value * layout.unitFactor);
}

function toReading(fields: EventFields, now: number): ReadingEvent | string {
  const { dataset, feed } = fields.layout;
  const time = fields.time("time");
  if (time === "ambiguous") return "ambiguous_date";
  if (!time) return "bad_time";
  const timestamp = time.isInstant ? time.ms : clockIn(feed.timeZone).instantsOf(time.ms)[0];
  const sensorId = fields.id("sensor_id");
  const speedMph = inUnits(fields.number("speed"), fields);
  const [volume, occupancy] = [fields.number("volume"), fields.number("occupancy")];
  const [latitude, longitude] = [fields.number("latitude"), fields.number("longitude")];
  if (timestamp === undefined) return "time_never_happened";
  if (timestamp > now + FURTHEST_AHEAD) return "in_the_future";
  if (sensorId === undefined) return "no_sensor";
  if ([speedMph, volume, occupancy, latitude, longitude].some(Number.isNaN)) return "bad_number";
  if (!speedMph) return "no_speed";
  if (speedMph < 0 || speedMph > IMPOSSIBLE_MPH) return "impossible_speed";
  const isLocated = Math.abs(latitude ?? 99) <= 90 && Math.abs(longitude ?? 999) <= 180 && (latitude || longitude);
  return {
    dataset,
    sensorId,
    timestamp,
    speedMph,
    ...(volume !== undefined && { volume }),
    ...(occupancy !== undefined && { occupancy }),
    ...(isLocated ? { latitude, longitude } : {}),
  };
}

/** Every event in the records is either a reading or refused, and nothing in them can make this throw. */
export function parseReadingEvents(
  payloads: Uint8Array[],
  settings: IntakeSettings,
  now: number,
): { readings: ReadingEvent[]; refused: RefusedEvent[] } {
  const { parsed, refused } = parseAll(payloads, settings, "readings", (fields) => toReading(fields, now));
  return { readings: parsed, refused };
}

function toTrip(fields: EventFields, stated: PlaceKind | undefined, now: number): Omit<TripEvent, "eventId"> | string {
  const { dataset, feed } = fields.layout;
  const clock = clockIn(feed.timeZone);
  const times = [fields.time("pickup_time"), fields.time("dropoff_time")];
  if (times.includes("ambiguous")) return "ambiguous_date";
  const [pickupTime, dropoffTime] = times.map((time) =>
    typeof time === "object" ? (time.isInstant ? clock.toLocal(time.ms) : time.ms) : undefined,
  );
  if (pickupTime === undefined) return "bad_pickup_time";
  if (Math.max(pickupTime, dropoffTime ?? 0) > clock.toLocal(now) + FURTHEST_AHEAD) return "in_the_future";
  if (dropoffTime === undefined ? fields.isGiven("dropoff_time") : Math.abs(dropoffTime - pickupTime) > LONGEST_TRIP) {
    return "bad_dropoff_time";
  }
  const pickup = fields.id("pickup_place");
  const places = stated ?? fields.layout.places ?? (isTlcZone(pickup ?? "", LAST_TLC_CODE) ? "tlc" : "own");
  const pickupPlace = canonicalPlace(pickup, places);
  if (pickupPlace === undefined) return "no_pickup_place";
  const distanceMiles = inUnits(fields.number("distance"), fields);
  const [fare, total] = [fields.number("fare"), fields.number("total")];
  if ([distanceMiles, fare, total].some(Number.isNaN)) return "bad_number";
  // A replayed trip has every clean column, even where its file had no fares.
  const hasFares = stated ? fare !== undefined : fields.layout.fields.fare !== undefined;
  if (hasFares && (fare ?? 0) <= 0) return "fare_not_positive";
  const dropoffPlace = canonicalPlace(fields.id("dropoff_place"), places);
  return { dataset, places, pickupTime, dropoffTime, pickupPlace, dropoffPlace, distanceMiles, fare, total };
}

const PLACE_KINDS: readonly PlaceKind[] = ["tlc", "zip", "own"];

/** An id too long for a key, or one that is not plain text, must still name the same trip when it is sent again. */
function eventIdOf(given: unknown): string | undefined {
  if (given === undefined || given === null || given === "") return undefined;
  return canonicalId(given) === String(given)
    ? String(given)
    : createHash("sha256").update(JSON.stringify(given)).digest("base64url");
}

/** As `parseReadingEvents`. A record's `id` must be the same whenever it is delivered, as its sequence number is. */
export function parseTripEvents(
  payloads: { data: Uint8Array; id: string }[],
  settings: IntakeSettings,
  now: number,
  zonesOf?: ZonesOf,
): { trips: TripEvent[]; refused: RefusedEvent[] } {
  const records = payloads.map(({ data }) => data);
  const { parsed, refused } = parseAll<TripEvent>(records, settings, "trips", (fields, event, [index, position]) => {
    const stated = PLACE_KINDS.find((kind) => kind === event.places);
    const trip = toTrip(fields, stated, now);
    if (typeof trip === "string") return trip;
    if (trip.places === "tlc" && !(zonesOf?.(trip.dataset)?.has(trip.pickupPlace) ?? isTlcZone(trip.pickupPlace))) {
      return "unknown_zone";
    }
    return { ...trip, eventId: eventIdOf(event.event_id) ?? `${payloads[index]!.id}#${position}` };
  });
  return { trips: parsed, refused };
}
