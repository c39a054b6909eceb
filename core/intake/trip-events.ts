import { createHash } from "node:crypto";
import { reasonFor } from "../kinds/rules.ts";
import { trips } from "../kinds/trips.ts";
import { clockIn } from "../time/clock.ts";
import { FURTHEST_AHEAD } from "./bounds.ts";
import { contradictionOf } from "./contradiction.ts";
import type { EventFields, RecordOf } from "./event-fields.ts";
import { inUnits } from "./event-measures.ts";
import { parseAll, type RefusedEvent } from "./events.ts";
import { configured, inferred } from "./record.ts";
import type { IntakeSettings } from "./settings.ts";
import type { PlaceKind, Trip } from "./tables.ts";
import { cellFinder } from "./values/cells.ts";
import { canonicalId, canonicalPlace, isTlcZone, LAST_TLC_CODE, placeMender } from "./values/places.ts";

export type TripEvent = Trip & { dataset: string; places: PlaceKind; eventId: string };

/** The places of a data set's own zone table, if one was dropped. */
export type ZonesOf = (dataset: string) => ReadonlySet<string> | undefined;

/** A trip's two places, as a file's row would have them. */
function placesOf(fields: EventFields, stated: PlaceKind | undefined): [PlaceKind, ...(string | undefined)[]] {
  const { layout } = fields;
  const ends = ["pickup", "dropoff"] as const;
  if (!layout.fields.pickup_place && layout.feed.h3Resolution !== undefined) {
    const find = cellFinder(layout.feed.h3Resolution);
    return ["own", ...ends.map((end) => find(fields.number(`${end}_longitude`), fields.number(`${end}_latitude`)))];
  }
  const ids = ends.map((end) => fields.id(`${end}_place`));
  const recorded = layout.reading?.places.recorded?.value;
  const fits = recorded && recorded !== "tlc" && canonicalPlace(ids[0], recorded) !== undefined;
  const kind = stated ?? layout.places ?? (fits ? recorded : isTlcZone(ids[0] ?? "", LAST_TLC_CODE) ? "tlc" : "own");
  const mend = kind === "own" && placeMender(layout.feed);
  return [kind, ...ids.map((id) => canonicalPlace(id && mend ? mend(id) : id, kind))];
}

function toTrip(
  fields: EventFields,
  stated: PlaceKind | undefined,
  now: number,
  zonesOf?: ZonesOf,
  recordOf?: RecordOf,
): Omit<TripEvent, "eventId"> | string {
  const { dataset, feed } = fields.layout;
  const clock = clockIn(feed.timeZone);
  const times = [fields.time("pickup_time"), fields.time("dropoff_time")];
  if (times.includes("ambiguous")) return "ambiguous_date";
  const [pickupTime, dropoffTime] = times.map((time) =>
    typeof time === "object" ? (time.isInstant ? clock.toLocal(time.ms) : time.ms) : undefined,
  );
  const [places, pickupPlace, dropoffPlace] = placesOf(fields, stated);
  const scheme = places === feed.places ? configured(places, feed.section) : inferred(places, "");
  const contradiction = pickupPlace && contradictionOf({ dataset, kind: "trips", places: scheme }, recordOf?.(dataset));
  if (contradiction) return contradiction.reason;
  const distanceMiles = inUnits(fields.number("distance"), fields);
  const [fare, total] = [fields.number("fare"), fields.number("total")];
  const reason = reasonFor(trips.rules, {
    pickup_time: pickupTime,
    dropoff_time: dropoffTime,
    pickup_place: pickupPlace,
    distance_miles: distanceMiles,
    fare,
    total,
    inTheFuture: Math.max(pickupTime ?? 0, dropoffTime ?? 0) > clock.toLocal(now) + FURTHEST_AHEAD,
    dropoffGiven: fields.isGiven("dropoff_time"),
    // A replayed trip has every clean column, even where its file had no fares.
    hasFares: stated ? fare !== undefined : fields.layout.fields.fare !== undefined,
    unknownZone: places === "tlc" && !(zonesOf?.(dataset)?.has(pickupPlace ?? "") ?? isTlcZone(pickupPlace ?? "")),
  });
  if (reason) return reason;
  return {
    dataset,
    places,
    pickupTime: pickupTime!,
    dropoffTime,
    pickupPlace: pickupPlace!,
    dropoffPlace,
    distanceMiles,
    fare,
    total,
  };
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
  recordOf?: RecordOf,
): { trips: TripEvent[]; refused: RefusedEvent[] } {
  const records = payloads.map(({ data }) => data);
  const { parsed, refused } = parseAll<TripEvent>(
    records,
    settings,
    "trips",
    recordOf,
    (fields, event, [index, position]) => {
      const stated = PLACE_KINDS.find((kind) => kind === event.places);
      const trip = toTrip(fields, stated, now, zonesOf, recordOf);
      if (typeof trip === "string") return trip;
      return { ...trip, eventId: eventIdOf(event.event_id) ?? `${payloads[index]!.id}#${position}` };
    },
  );
  return { trips: parsed, refused };
}
