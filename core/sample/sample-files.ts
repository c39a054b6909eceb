import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { InputError } from "../errors.ts";
import { openDuck } from "../stores/duck.ts";
import { copyToParquet, tableOf } from "../stores/parquet.ts";
import { DAY, formatMonth, formatTime, HOUR, hourOf, parseLocal, weekdayOf } from "../time/clock.ts";
import { seededChance } from "./chance.ts";
import { SAMPLE_ZONES, serviceZoneOf, zoneShapes, zoneTable } from "./city.ts";
import { READINGS_HEADER, readingLines, sampleSensors } from "./roads.ts";
import { GREEN_COLUMNS, type GreenTrip, tripsByDay } from "./trips.ts";

/** Names of their own keep the sample apart from a user's real files. */
export const SAMPLE_DATASETS = { trips: "sample", roads: "sample-roads", profile: "sample-profile" } as const;

const DEFAULTS = {
  seed: 1,
  /** The first day that the files do not cover, and on which the files to replay begin. */
  until: "2025-07-01",
  tripDays: 122,
  tripsPerDay: 900,
  readingDays: 28,
  sensors: 8,
  /** Each holds a week of the trips, newest first. */
  profileFiles: 4,
};
export type SampleOptions = Partial<typeof DEFAULTS>;

/** Paths under the folder that was given. Keep each one's `dataset=` folder in its key. */
export interface SampleFiles {
  /** Everything to drop: all that follows but `replay`. */
  all: string[];
  zones: string;
  shapes: string;
  trips: string[];
  sensors: string;
  readings: string;
  profile: string[];
  /** The day of trips and the hour of readings that come next. */
  replay: { trips: string; readings: string };
}

const PROFILE_HEADER =
  "hour,weekday,trip_distance,RatecodeID,payment_type,fare_amount,extra,tip_amount,tolls_amount,total_amount," +
  "congestion_surcharge,Airport_fee,trip_count,Zone_num,Borough_num,service_zone_num";
const BOROUGHS = [...new Set(SAMPLE_ZONES.map(({ borough }) => borough))];
const SERVICE_ZONES = [...new Set(SAMPLE_ZONES.map(serviceZoneOf))];

function profileLines(trip: GreenTrip): string[] {
  const zone = SAMPLE_ZONES.find(({ id }) => id === trip.PULocationID);
  if (!zone) return [];
  const time = trip.lpep_pickup_datetime;
  const when = [Math.floor(hourOf(time)), weekdayOf(time)];
  const ride = [trip.trip_distance, trip.RatecodeID, trip.payment_type, trip.fare_amount, trip.extra, trip.tip_amount];
  const charges = [trip.tolls_amount, trip.total_amount, trip.congestion_surcharge, ""];
  const where = [zone.id, BOROUGHS.indexOf(zone.borough), SERVICE_ZONES.indexOf(serviceZoneOf(zone))];
  return [[...when, ...ride, ...charges, 1, ...where].join(",")];
}

const csv = (header: string, lines: string[]): string => [header, ...lines, ""].join("\n");

function tripLine(trip: GreenTrip): string {
  const columns = Object.entries(GREEN_COLUMNS) as [keyof GreenTrip, string][];
  return columns.map(([name, type]) => (type === "TIMESTAMP" ? formatTime(trip[name]) : trip[name])).join(",");
}

/** Writes generated data of every kind. The same options give the same bytes. */
export async function writeSampleFiles(folder: string, options: SampleOptions = {}): Promise<SampleFiles> {
  const { seed, until, tripDays, tripsPerDay, readingDays, sensors, profileFiles } = { ...DEFAULTS, ...options };
  const end = parseLocal(until);
  if (end % DAY !== 0) throw new InputError(`The sample's "until" must be a date as YYYY-MM-DD, not "${until}".`);
  const place = async (family: keyof typeof SAMPLE_DATASETS, name: string, under = ""): Promise<string> => {
    const path = join(folder, under, `dataset=${SAMPLE_DATASETS[family]}`, name);
    await mkdir(dirname(path), { recursive: true });
    return path;
  };
  const write = async (text: string, ...where: Parameters<typeof place>): Promise<string> => {
    const path = await place(...where);
    await writeFile(path, text);
    return path;
  };

  const days = [...tripsByDay(seededChance(seed), { from: end - tripDays * DAY, to: end + DAY }, tripsPerDay)];
  const [, nextDay] = days.pop()!;
  const tripsOf = (some: typeof days): GreenTrip[] => some.flatMap(([, trips]) => trips);
  const trips: string[] = [];
  await using duck = await openDuck();
  for (const [month, some] of Map.groupBy(days, ([day]) => formatMonth(day))) {
    trips.push(await place("trips", `sample_tripdata_${month}.parquet`));
    await tableOf(duck, "month", GREEN_COLUMNS, tripsOf(some));
    await copyToParquet(duck, "FROM month", trips.at(-1)!);
  }
  const profile: string[] = [];
  for (let week = 1; week <= Math.min(profileFiles, tripDays / 7); week++) {
    const lines = tripsOf(days.slice(-7 * week).slice(0, 7)).flatMap(profileLines);
    profile.push(await write(csv(PROFILE_HEADER, lines), "profile", `sample_profile_${week}.csv`));
  }

  const span = { from: end - readingDays * DAY, to: end + HOUR };
  const readings = [...readingLines(seededChance(seed + 1), span, sensors, end - HOUR)];
  const readingsCsv = (past: boolean): string =>
    csv(
      READINGS_HEADER,
      readings.filter(([time]) => time < end === past).map(([, line]) => line),
    );
  const positions = sampleSensors(sensors).map((sensor) => Object.values(sensor).join(","));
  const files = {
    zones: await write(zoneTable(), "trips", "sample_zones.csv"),
    shapes: await write(zoneShapes(), "trips", "sample_zones.geojson"),
    sensors: await write(csv("sensor_id,latitude,longitude", positions), "roads", "sample_sensors.csv"),
    trips,
    readings: await write(readingsCsv(true), "roads", "sample_readings.csv"),
    profile,
  };
  const nextTrips = csv(Object.keys(GREEN_COLUMNS).join(","), nextDay.map(tripLine));
  const replay = {
    trips: await write(nextTrips, "trips", "sample_next_day.csv", "replay"),
    readings: await write(readingsCsv(false), "roads", "sample_next_hour.csv", "replay"),
  };
  return { all: Object.values(files).flat(), ...files, replay };
}
