import type { Model } from "../../learning/model.ts";
import type { History, SeriesEntry } from "../../panel/history.ts";
import type { Services } from "../../registry/services.ts";
import { chunksOf } from "../../stores/batches.ts";
import { DAY, floorTo, HOUR, parseLocal } from "../../time/clock.ts";
import { publishCovariates } from "./live-covariates.ts";
import { predictSpeeds } from "./predict.ts";
import { type Seed, sensorStore } from "./sensor-store.ts";
import { readingAt, seriesOf } from "./series.ts";
import { locationsOf, type SpeedStatistics } from "./statistics.ts";
import { type Moment, type Point, stepsOf, trackOf } from "./track.ts";
import { sensorsOf, trainingWindow } from "./training-window.ts";

const SEEDED = 3 * HOUR;
const SENSORS_AT_ONCE = 2000;

/** Each sensor's last hours before `end`, as the newest reading of each step. `until` is local, and after all of them. */
async function lastHoursOf(
  history: History,
  sensors: SeriesEntry[],
  until: number,
  end: number,
): Promise<(Moment & { points: Point[] })[]> {
  // Where a sensor's last reading is a stray, its last real one may be anywhere in the day before.
  const from = Math.min(...sensors.map(({ last }) => (last < until ? last : until - DAY))) - SEEDED - HOUR;
  const moments = [];
  for await (const series of seriesOf(
    history,
    sensors.map(({ id }) => id),
    { from, to: until },
  )) {
    const newest = series.timestamp.findLastIndex((time) => time < end);
    if (newest < 0) continue;
    const reading = readingAt(series, newest);
    const all = Array.from(series.timestamp.subarray(0, newest + 1), (time, at): Point => [time, series.speedMph[at]!]);
    const steps = stepsOf(all.filter(([time]) => time >= reading.timestamp - SEEDED));
    moments.push({ reading, points: [...steps.values()], track: trackOf(steps, reading), origin: reading.timestamp });
  }
  return moments;
}

/** When a file that reaches as far as an instant was last dropped; 0 if none does. */
async function dropTimes(history: History, since: number): Promise<(timestamp: number) => number> {
  const files = (await history.datedFiles({ from: since, to: Infinity })).filter(({ kind }) => kind === "readings");
  const ends = files.map(({ last }) => history.clock.toInstant(parseLocal(last!)) + 999);
  return (timestamp) => files[ends.findLastIndex((through) => through >= timestamp)]?.dropped_at ?? 0;
}

/** Predicts from each sensor's newest reading in the panel, so that the API answers before any event has come. */
export async function publishSpeeds(
  history: History,
  model: Model<SpeedStatistics>,
  { stores, settings }: Services,
): Promise<void> {
  const { clock } = history;
  const { end } = await trainingWindow(history);
  const localEnd = clock.toLocal(end - 1) + 1;
  const covariates = await publishCovariates(history, model.statistics, stores.lake);
  const { seeds } = sensorStore(stores, history.dataset, settings.speed.keepDays);
  const stored = new Map((await seeds.list()).map((seed) => [seed.sensorId, seed.outlook]));
  // A sensor that fell silent long ago is read again only for another model, so the dead ones cost an hourly job nothing.
  const isSettled = ({ id, last }: SeriesEntry): boolean => {
    const outlook = stored.get(id);
    return (
      last < localEnd - 2 * DAY &&
      outlook?.predicted?.version === model.version &&
      clock.toLocal(outlook.timestamp) === last
    );
  };
  const sensors = await sensorsOf(history);
  const present = new Set(sensors.filter(isSettled).map(({ id }) => id));
  const locations = new Map((await locationsOf(history)).map((location) => [location.sensor_id, location]));

  const wanted = sensors.filter(({ id }) => !present.has(id));
  for (const [day, own] of Map.groupBy(wanted, ({ last }) => floorTo(Math.min(last, localEnd - 1), DAY))) {
    const droppedAt = await dropTimes(history, day - DAY);
    for (const some of chunksOf(own, SENSORS_AT_ONCE)) {
      const moments = await lastHoursOf(history, some, Math.min(day + DAY, localEnd), end);
      const outlooks = await predictSpeeds(moments, model, settings, covariates);
      const made = moments.map(
        ({ reading: { sensorId, timestamp }, points }, at): Seed => ({
          sensorId,
          outlook: outlooks[at]!,
          points,
          droppedAt: droppedAt(timestamp),
          latitude: locations.get(sensorId)?.latitude,
          longitude: locations.get(sensorId)?.longitude,
        }),
      );
      await seeds.put(made);
      for (const { sensorId } of made) present.add(sensorId);
    }
  }
  await seeds.remove([...stored.keys()].filter((id) => !present.has(id)));
}
