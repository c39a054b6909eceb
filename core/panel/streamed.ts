import type { ReadingEvent, RefusedEvent, TripEvent } from "../intake/events.ts";
import { timeZoneOf } from "../intake/settings.ts";
import type { PlaceKind } from "../intake/tables.ts";
import { inParallel } from "../stores/batches.ts";
import type { Context } from "../stores/context.ts";
import type { Duck } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { putRows } from "../stores/parquet.ts";
import { clockIn, floorTo, formatDate, HOUR, MINUTE } from "../time/clock.ts";
import { type StreamRecord, streamKey } from "./catalog.ts";
import { STREAMED, type StreamedTable } from "./manifest.ts";
import { shortHash } from "./store-file.ts";

// An hour of trips moves a forecast at once. An hour of readings only feeds monitoring and training.
const FOLLOW_AFTER_SECONDS: Record<StreamedTable, number> = { trips: 2, readings: 30 };

type Source = Pick<StreamRecord, "dataset" | "table" | "time_zone" | "places">;

// In `followed_until` while a job is being sent. A job that begins puts 0 there.
const SENDING = -1;

/** Each new hour of data gets a follow-up job, unless one is on its way that will see it. */
async function follow({ stores }: Context, source: Source, hour: number): Promise<void> {
  const { dataset, table } = source;
  const key = streamKey(dataset, table);
  // Before the job is sent, since the job finds the data set by this record.
  const marked = await stores.catalog.change<StreamRecord>(key, (now) => {
    const at = Date.now();
    if (now?.hour === hour && at - now.at < 10 * MINUTE) return undefined;
    return { ...source, hour, at, followed_until: now && now.followed_until > at ? now.followed_until : SENDING };
  });
  if (marked?.followed_until !== SENDING) return;
  await stores.jobs.send({ job: "streamed", dataset, table }, FOLLOW_AFTER_SECONDS[table]);
  const followed_until = Date.now() + 1000 * FOLLOW_AFTER_SECONDS[table] + MINUTE;
  await stores.catalog.change<StreamRecord>(key, (now) =>
    now?.followed_until === SENDING ? { ...now, followed_until } : undefined,
  );
}

async function keep<Row extends object>(
  services: Context,
  duck: Duck,
  source: Source,
  rows: Row[],
  timeOf: (row: Row) => number,
): Promise<void> {
  const folder = lakePaths.streamed(source.dataset, source.table);
  for (const [day, own] of Map.groupBy(rows, (row) => formatDate(timeOf(row)))) {
    await putRows(
      services.stores.lake,
      duck,
      `${folder}day=${day}/${shortHash(JSON.stringify(own))}.parquet`,
      STREAMED[source.table].columns,
      own,
    );
  }
  // The last row's hour and not the latest, so that one stray date cannot hide the hours that follow it.
  await follow(services, source, floorTo(timeOf(rows.at(-1)!), HOUR));
}

/** Adds readings to the lake. The history counts each once, however often and in whatever batches it is kept. */
export async function keepStreamedReadings(services: Context, duck: Duck, readings: ReadingEvent[]): Promise<void> {
  for (const [dataset, own] of Map.groupBy(readings, (reading) => reading.dataset)) {
    const time_zone = timeZoneOf(services.settings, dataset, "roads");
    const clock = clockIn(time_zone);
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
    await keep(services, duck, { dataset, table: "readings", time_zone, places: null }, rows, (row) => row.time);
  }
}

/** Adds trips to the lake. The history counts each event id once, and passes over the time that files cover. */
export async function keepStreamedTrips(services: Context, duck: Duck, trips: TripEvent[]): Promise<void> {
  for (const [dataset, own] of Map.groupBy(trips, (trip) => trip.dataset)) {
    const places: PlaceKind = own[0]!.places;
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
    await keep(
      services,
      duck,
      { dataset, table: "trips", time_zone: timeZoneOf(services.settings, dataset, "trips"), places },
      rows,
      (row) => row.pickup_time,
    );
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
