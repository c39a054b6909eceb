import { crc32 } from "node:zlib";
import type { History } from "../../panel/history.ts";
import { clockIn, DAY, floorTo, HOUR } from "../../time/clock.ts";
import { holidaysOf } from "../../time/holidays.ts";
import { daysIn } from "../../time/months.ts";
import { covariatesToLearn } from "./covariates.ts";
import { horizonsNow } from "./horizons.ts";
import { sampledIdsOf } from "./reading-step.ts";
import { type Calendar, daysOf, freeFlowOf, type Profile, profileOf } from "./seasonal-profile.ts";
import { seriesOf } from "./series.ts";
import { sensorsOf, trainingWindow } from "./training-window.ts";

export interface Location {
  sensor_id: string;
  latitude: number;
  longitude: number;
}

/** Lists, not objects by id: a sensor may be called `__proto__`. */
export interface SpeedStatistics {
  /** Of the curves in `usual`. */
  format: 1;
  timeZone: string;
  horizonsMinutes: number[];
  /** The names of those that its features read, if any. */
  covariates?: string[];
  holidays: number[];
  freeFlowMph: number;
  locations: Location[];
  /** Each sensor's seasonal profile. */
  usual: [sensorId: string, base64: string][];
}

/** What the features know of a sensor beside its readings. NaN is absent. */
export interface Sensor {
  profile: Profile | undefined;
  freeFlowMph: number;
  latitude: number;
  longitude: number;
  milesFromCentre: number;
  highway: number;
  /** An arbitrary number by which a tree can single the sensor out, with or without coordinates. */
  code: number;
}

/** The statistics, ready for look-ups. */
export interface Network extends Calendar {
  sensor(id: string): Sensor;
  /** The same sensor with other curves, such as those of an earlier week. */
  withProfile(id: string, profile: Profile | undefined): Sensor;
}

/** From a sensors file, else from the newest reading that has them. In order of id. */
export async function locationsOf(history: History): Promise<Location[]> {
  await history.load("sensors");
  const listed = await history.duck.all<Location>("FROM sensors WHERE latitude IS NOT NULL AND longitude IS NOT NULL");
  const reported = (await sensorsOf(history)).flatMap(({ id, latitude, longitude }) =>
    latitude === null || longitude === null ? [] : { sensor_id: id, latitude, longitude },
  );
  const byId = new Map([...reported, ...listed].map((location) => [location.sensor_id, location]));
  return [...byId.keys()].sort().map((id) => byId.get(id)!);
}

/** Kept in the statistics, since the calendar's rules would add a third of a second to each cold start. */
async function holidaysAround(history: History, since: number, before: number): Promise<number[]> {
  const isHoliday = await history.cached("speed holidays", () => holidaysOf(history.holidays));
  return daysIn({ from: Math.min(since, before - DAY), to: floorTo(before, DAY) + 729 * DAY }).filter(isHoliday);
}

export async function fitStatistics(history: History, before: number, scope = "all"): Promise<SpeedStatistics> {
  const { since } = await trainingWindow(history);
  const holidays = await holidaysAround(history, since, before);
  const calendar = { clock: history.clock, holidays: new Set(holidays) };
  const ids = scope === "all" ? (await sensorsOf(history)).map(({ id }) => id) : await sampledIdsOf(history);
  const profiles: SpeedStatistics["usual"] = [];
  for await (const series of seriesOf(history, ids, { from: since, to: history.clock.toLocal(before) + HOUR })) {
    const days = daysOf(series, calendar, before);
    if (days.length > 0) profiles.push([series.sensorId, Buffer.from(profileOf(days)).toString("base64")]);
  }
  const covariates = await covariatesToLearn(history);
  return {
    format: 1,
    ...(covariates.length > 0 && { covariates }),
    timeZone: history.timeZone,
    horizonsMinutes: await horizonsNow(history),
    holidays,
    freeFlowMph: history.settings.speed.freeFlowMph,
    locations: await locationsOf(history),
    usual: profiles,
  };
}

const MILES_PER_DEGREE = 69.1;
const HIGHWAY = /_(?:I|US|SR)?-?(\d{1,3})[NSEW]?_/i;

function networkFrom(statistics: SpeedStatistics): Network {
  const encoded = new Map(statistics.usual);
  const locations = new Map(statistics.locations.map((location) => [location.sensor_id, location]));
  const centre = (axis: "latitude" | "longitude"): number =>
    statistics.locations.reduce((sum, location) => sum + location[axis], 0) / locations.size;
  const [middleLatitude, middleLongitude] = [centre("latitude"), centre("longitude")];
  const known = new Map<string, Sensor>();

  const withProfile = (id: string, profile: Profile | undefined): Sensor => {
    const { latitude = Number.NaN, longitude = Number.NaN } = locations.get(id) ?? {};
    const east = (longitude - middleLongitude) * Math.cos((middleLatitude * Math.PI) / 180);
    return {
      profile,
      freeFlowMph: freeFlowOf(profile) || statistics.freeFlowMph,
      latitude,
      longitude,
      milesFromCentre: Math.hypot(latitude - middleLatitude, east) * MILES_PER_DEGREE,
      highway: Number(HIGHWAY.exec(id)?.[1]),
      code: profile ? crc32(id) / 2 ** 32 : Number.NaN,
    };
  };
  const sensor = (id: string): Sensor => {
    const curves = encoded.get(id);
    // Strangers are not kept: a stream can hold any number of them.
    if (!curves) return withProfile(id, undefined);
    if (!known.has(id)) known.set(id, withProfile(id, Buffer.from(curves, "base64")));
    return known.get(id)!;
  };
  return { clock: clockIn(statistics.timeZone), holidays: new Set(statistics.holidays), sensor, withProfile };
}

const networks = new WeakMap<SpeedStatistics, Network>();

export function networkOf(statistics: SpeedStatistics): Network {
  if (!networks.has(statistics)) networks.set(statistics, networkFrom(statistics));
  return networks.get(statistics)!;
}
