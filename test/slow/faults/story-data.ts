import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { expect } from "vitest";
import { writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { openDuck, sqlText, sqlTime } from "../../../core/stores/duck.ts";
import { DAY, formatDate, HOUR, MINUTE, parseLocal } from "../../../core/time/clock.ts";

const END = parseLocal("2025-07-01");

/** Too little to fit a model on. */
export const THIN = { tripDays: 8, tripsPerDay: 48, readingDays: 1, sensors: 2, profileFiles: 0, streamedHours: 12 };
/** Enough for a model of every predictor, and then a whole streamed day to score them on. */
export const AMPLE = { tripDays: 42, tripsPerDay: 300, readingDays: 3, sensors: 2, profileFiles: 1, streamedHours: 27 };

export const csv = (rows: object[]) =>
  [Object.keys(rows[0]!), ...rows.map(Object.values)].map((cells) => `${cells.join()}\n`).join("");

/** The story's files, each as its rows, and its events. */
export async function storyData({ streamedHours, ...size }: typeof THIN) {
  await using duck = await openDuck();
  const sample = await writeSampleFiles(join(duck.folder, "sample"), {
    ...size,
    until: formatDate(END + 2 * DAY),
    tripDays: size.tripDays + 3,
    readingDays: size.readingDays + 2,
  });
  // The sample's dirt is left out, so that the rows that must be kept can be counted.
  const trips = (from: number, to: number, by = "lpep_pickup_datetime") =>
    duck.all(`SELECT strftime(COLUMNS('^lpep_'), '%Y-%m-%dT%H:%M:%S'), "PULocationID", "DOLocationID", trip_distance, fare_amount, total_amount
      FROM read_parquet([${sample.trips.map(sqlText)}], hive_partitioning = false) AS trip
      WHERE trip.lpep_pickup_datetime >= ${sqlTime(from)} AND trip.${by} < ${sqlTime(to)}
        AND trip.lpep_dropoff_datetime > trip.lpep_pickup_datetime AND fare_amount > 0 AND "PULocationID" < 264
      ORDER BY trip.${by}, fare_amount`);
  const readings = (from: number, to: number) =>
    duck.all(`SELECT sensor_id, timestamp::VARCHAR AS timestamp, speed FROM read_csv(${sqlText(sample.readings)}) AS reading
      WHERE reading.timestamp >= ${sqlTime(from)} AND reading.timestamp < ${sqlTime(to)} ORDER BY 2, 1`);
  const days = (first: number, until: number) => trips(END - first * DAY, END - until * DAY);

  const [history, early, late] = [await days(size.tripDays, 8), await days(8, 4), await days(4, 0)];
  const roads = await readings(0, END);
  const events = {
    trafficEvents: await readings(END, END + 75 * MINUTE),
    tripEvents: (await trips(END, END + streamedHours * HOUR, "lpep_dropoff_datetime")).map((trip, at) => ({
      ...trip,
      event_id: `trip-${at}`,
    })),
  };
  // How many of these files' rows count is not the story's concern.
  const whole = async (path: string) => [
    basename(path),
    { text: await readFile(path, "utf8"), kept: expect.any(Number) },
  ];
  const file = (rows: object[], ...bad: object[]) => ({ text: csv([...rows, ...bad]), kept: rows.length });
  return {
    /** By key: the file's text, and how many of its rows count. */
    first: {
      "early.csv": file(early, { ...early[0], fare_amount: -5 }),
      "late.csv": file(late.filter((_, at) => at % 2).map((trip) => ({ ...trip, fare_amount: trip.fare_amount + 90 }))),
      "mistake.csv": file(await days(9, 8)),
      "roads.csv": file(roads),
      "notes.csv": { text: "colour,size\nred,3\n", kept: undefined },
      // The sample's own few zones, in place of all New York's, make each model cheap.
      ...Object.fromEntries(
        await Promise.all([...sample.profile, ...(history.length > 0 ? [sample.zones] : [])].map(whole)),
      ),
    },
    corrections: { "late.csv": file(late), ...(history.length > 0 && { "history.csv": file(history) }) },
    toScore: csv(early.slice(100, 110)),
    events,
    /** What the story must come to, counted from its own data. */
    totals: {
      filedTrips: history.length + early.length + late.length,
      filedReadings: roads.length,
      streamedTrips: events.tripEvents.length,
      streamedReadings: events.trafficEvents.length,
    },
  };
}

export type StoryData = Awaited<ReturnType<typeof storyData>>;
