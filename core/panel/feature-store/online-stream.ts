import { createHash } from "node:crypto";
import pMap from "p-map";
import type { Trip } from "../../intake/tables.ts";
import { chunksOf } from "../../stores/batches.ts";
import { expiresIn, type Item, type Table } from "../../stores/table.ts";
import { DAY, floorTo, QUARTER_HOUR } from "../../time/clock.ts";
import {
  type FiledState,
  hourPrefix,
  type Side,
  type StreamedDay,
  type StreamedHour,
  type StreamedTrip,
  stateKey,
  streamedDayKey,
  streamedPartition,
} from "./online-items.ts";

export type IdentifiedTrip = Trip & { eventId: string };

// About 50 bytes each, well within an item's 400 KB.
const TRIPS_PER_ITEM = 4000;

const digest = (text: string): string => createHash("sha256").update(text).digest("base64url").slice(0, 16);

/** As DuckDB rounds for the buckets: half a cent goes to the even side. */
function centsOf(fare: number): number {
  const cents = Math.round(fare * 100);
  return cents - fare * 100 === 0.5 ? cents - (cents % 2) : cents;
}

function entryOf({ eventId, pickupTime, dropoffTime, fare }: IdentifiedTrip): StreamedTrip {
  return [digest(eventId), pickupTime, dropoffTime ?? null, fare === undefined ? null : centsOf(fare)];
}

/** Where and when a trip counts, by the same rules as the buckets that files fill. */
function sidesOf({ pickupTime, pickupPlace, dropoffTime, dropoffPlace }: Trip): [Side, string, number][] {
  const ends = dropoffTime !== undefined && dropoffTime >= pickupTime && dropoffTime <= pickupTime + DAY;
  const pickup: [Side, string, number] = ["pickup", pickupPlace, pickupTime];
  return ends && dropoffPlace !== undefined ? [pickup, ["dropoff", dropoffPlace, dropoffTime]] : [pickup];
}

function hourItems(dataset: string, trips: IdentifiedTrip[], expires_at: number): Item<StreamedHour>[] {
  const entries = trips.flatMap((trip) => {
    const entry = entryOf(trip);
    return sidesOf(trip).map(([side, place, time]) => ({
      pk: streamedPartition(dataset, side, place),
      hour: hourPrefix(time),
      entry,
    }));
  });
  return [...Map.groupBy(entries, ({ pk, hour }) => hour + pk).values()]
    .flatMap((alike) => chunksOf(alike, TRIPS_PER_ITEM))
    .map((own) => {
      const listed = own.map(({ entry }) => entry);
      return { pk: own[0]!.pk, sk: own[0]!.hour + digest(JSON.stringify(listed)), trips: listed, expires_at };
    });
}

function withPickups(day: StreamedDay | undefined, trips: Trip[], expires_at: number): StreamedDay | undefined {
  const pickups = { ...day?.pickups };
  for (const { pickupTime } of trips) {
    const quarter = floorTo(pickupTime, QUARTER_HOUR);
    const [first, last] = pickups[quarter] ?? [pickupTime, pickupTime];
    pickups[quarter] = [Math.min(first, pickupTime), Math.max(last, pickupTime)];
  }
  if (JSON.stringify(pickups) === JSON.stringify(day?.pickups)) return undefined;
  // The first expiry stands, so that a day is never called live after its trips have gone.
  return { pickups, expires_at: day?.expires_at ?? expires_at };
}

/** Puts streamed trips online for `days`, by the wall clock. Any of them may have been put before, in any company. */
export async function putStreamedTrips(
  online: Table,
  dataset: string,
  trips: IdentifiedTrip[],
  days: number,
): Promise<void> {
  const horizon = (await online.get<FiledState>(stateKey(dataset)))?.from ?? -Infinity;
  const recent = trips.filter(({ pickupTime }) => pickupTime >= horizon - DAY);
  const expires_at = expiresIn(days * DAY);
  await online.putMany(hourItems(dataset, recent, expires_at));
  await pMap(
    Map.groupBy(recent, ({ pickupTime }) => floorTo(pickupTime, DAY)),
    ([day, own]) =>
      online.change<StreamedDay>(streamedDayKey(dataset, day), (now) => withPickups(now, own, expires_at)),
    { concurrency: 8 },
  );
}
