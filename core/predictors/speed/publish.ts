import type { Model } from "../../learning/model.ts";
import type { History, SeriesEntry } from "../../panel/history.ts";
import type { Services } from "../../registry/services.ts";
import { DAY, parseLocal } from "../../time/clock.ts";
import { newestMoments } from "./last-hours.ts";
import { publishCovariates } from "./live-covariates.ts";
import { predictSpeeds } from "./predict.ts";
import { type Seed, sensorStore } from "./sensor-store.ts";
import { locationsOf, type SpeedStatistics } from "./statistics.ts";
import { sensorsOf, trainingWindow } from "./training-window.ts";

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
  for await (const { day, moments } of newestMoments(history, wanted)) {
    const droppedAt = await dropTimes(history, day - DAY);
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
  await seeds.remove([...stored.keys()].filter((id) => !present.has(id)));
}
