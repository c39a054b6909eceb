import { zoneBy } from "../intake/by-record.ts";
import type { ReadingEvent, RefusedEvent } from "../intake/events.ts";
import type { PlaceKind } from "../intake/tables.ts";
import type { TripEvent } from "../intake/trip-events.ts";
import { kindNamed } from "../kinds/index.ts";
import { eventColumnsOf, reachOf } from "../kinds/kind.ts";
import { inParallel } from "../stores/batches.ts";
import type { StoreContext } from "../stores/context.ts";
import type { Duck } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { dayPartition, lakePaths } from "../stores/lake-paths.ts";
import { putRows } from "../stores/parquet.ts";
import { clockIn, DAY, floorTo } from "../time/clock.ts";
import { followUp, type StreamSource } from "./follow-up.ts";
import { markDays } from "./pending.ts";
import { admitEvents, recordsForEvents, schemeOf } from "./record/events.ts";
import { shortHash } from "./store-file.ts";

/** Adds events to the lake, as rows of their kind. The panel counts each once, in whatever batches it is kept. */
export async function keepStreamed(
  context: StoreContext,
  duck: Duck,
  { places = null, ...source }: StreamSource & { places?: PlaceKind | null },
  rows: Record<string, unknown>[],
): Promise<void> {
  const [{ lake, catalog }, { dataset, table }] = [context.stores, source];
  await admitEvents(context, dataset, table, places);
  const kind = kindNamed(table);
  const timeOf = (row: Record<string, unknown>): number => row[kind.time] as number;
  for (const [day, own] of Map.groupBy(rows, (row) => floorTo(timeOf(row), DAY))) {
    const key = `${lakePaths.streamed(dataset, table)}${dayPartition(day)}${shortHash(JSON.stringify(own))}.parquet`;
    await putRows(lake, duck, key, eventColumnsOf(kind), own);
  }
  const times = rows.flatMap((row) => {
    const [time, end] = [timeOf(row), kind.end ? (row[kind.end] as number | undefined) : undefined];
    return [time, Math.min(Math.max(end ?? time, time), time + reachOf(kind))];
  });
  await markDays(catalog, dataset, table, new Set(times.map((time) => floorTo(time, DAY))));
  await followUp(context.stores, source, rows.map(timeOf));
}

/** Adds readings to the lake. The panel counts each once, however often and in whatever batches it is kept. */
export async function keepStreamedReadings(context: StoreContext, duck: Duck, readings: ReadingEvent[]): Promise<void> {
  for (const [dataset, own] of Map.groupBy(readings, (reading) => reading.dataset)) {
    const record = (await recordsForEvents(context.stores.catalog))(dataset);
    const clock = clockIn(zoneBy(record, context.settings, dataset, "roads").value);
    const rows = own.map(({ sensorId, timestamp, speedMph, volume, occupancy, latitude, longitude }) => ({
      sensor_id: sensorId,
      time: clock.toLocal(timestamp),
      timestamp,
      speed: speedMph,
      volume,
      occupancy,
      latitude,
      longitude,
    }));
    await keepStreamed(context, duck, { dataset, table: "readings" }, rows);
  }
}

/** Adds trips to the lake. The panel counts each event id once, and passes over the time that files cover. */
export async function keepStreamedTrips(context: StoreContext, duck: Duck, trips: TripEvent[]): Promise<void> {
  for (const [dataset, own] of Map.groupBy(trips, (trip) => trip.dataset)) {
    const places = schemeOf(own.map((trip) => trip.places));
    const rows = own.map((trip) => ({
      pickup_time: trip.pickupTime,
      dropoff_time: trip.dropoffTime,
      pickup_place: trip.pickupPlace,
      dropoff_place: trip.dropoffPlace,
      distance_miles: trip.distanceMiles,
      fare: trip.fare,
      total: trip.total,
      event_id: trip.eventId,
    }));
    await keepStreamed(context, duck, { dataset, table: "trips", places }, rows);
  }
}

/**
 * Sets events aside as JSON Lines, an object for each record of the stream. `recordIds` are the batch's, in order; the
 * objects are named after them, so a record that comes again is set aside once.
 */
export async function quarantineEvents(lake: Lake, refused: RefusedEvent[], recordIds: string[]): Promise<void> {
  const byRecord = Map.groupBy(
    refused,
    ({ dataset, index }) => `${lakePaths.eventQuarantine(dataset)}${shortHash(recordIds[index]!)}.jsonl`,
  );
  const lineOf = ({ index, position, reason, payload }: RefusedEvent): string =>
    `${JSON.stringify({ format: 1, source: recordIds[index], position, reason, payload })}\n`;
  await inParallel(byRecord, 16, ([key, own]) => lake.put(key, own.map(lineOf).join("")));
}
