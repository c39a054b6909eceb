import type { Reading } from "../../intake/tables.ts";
import type { Model } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import type { Services } from "../../registry/services.ts";
import { HOUR } from "../../time/clock.ts";
import { readingFilesOf, readingsOf } from "./hours.ts";
import { predictSpeeds } from "./predict.ts";
import { sensorStore } from "./sensor-store.ts";
import { locationsOf, type SpeedStatistics } from "./statistics.ts";
import { type Point, STEP, stepsOf, trackOf } from "./track.ts";
import { validationOf } from "./validation.ts";

const SEEDED = 3 * HOUR;

/** Each sensor's last hours before `end`, as the newest reading of each step, in order. */
async function lastHoursOf(history: History, end: number): Promise<Reading[][]> {
  const readings = await readingsOf(history);
  const rows = await history.duck.all<Reading>(
    `SELECT DISTINCT ON (sensor_id, (timestamp + ${STEP / 2}) // ${STEP})
       sensor_id AS sensorId, timestamp, speed AS speedMph, volume, occupancy
     FROM ${readings}
     JOIN (SELECT sensor_id, max(timestamp) AS last FROM ${readings} WHERE timestamp < ${end} GROUP BY ALL) USING (sensor_id)
     WHERE timestamp BETWEEN last - ${SEEDED} AND last ORDER BY sensor_id, timestamp DESC`,
  );
  return [...Map.groupBy(rows, ({ sensorId }) => sensorId).values()].map((own) => own.reverse());
}

/** Predicts from each sensor's newest reading in the lake, so that the API answers before any event has come. */
export async function publishSpeeds(
  history: History,
  model: Model<SpeedStatistics>,
  { stores, settings }: Services,
): Promise<void> {
  const end = (await validationOf(history))?.end ?? 0;
  const moments = (await lastHoursOf(history, end)).map((readings) => {
    const reading = readings.at(-1)!;
    const points = readings.map(({ timestamp, speedMph }): Point => [timestamp, speedMph]);
    return { reading, points, track: trackOf(stepsOf(points), reading), origin: reading.timestamp };
  });
  const outlooks = await predictSpeeds(moments, model, settings);
  const locations = new Map((await locationsOf(history, end)).map((location) => [location.sensor_id, location]));
  const files = readingFilesOf(history);

  const { seeds } = sensorStore(stores, history.dataset, settings.speed.keepDays);
  await seeds.put(
    moments.map(({ reading: { sensorId, timestamp }, points }, at) => ({
      sensorId,
      outlook: outlooks[at]!,
      points,
      droppedAt: files.findLast(({ through }) => through >= timestamp)?.droppedAt ?? 0,
      latitude: locations.get(sensorId)?.latitude,
      longitude: locations.get(sensorId)?.longitude,
    })),
  );
  const present = new Set(moments.map(({ reading }) => reading.sensorId));
  await seeds.remove((await seeds.list()).map(({ sensorId }) => sensorId).filter((id) => !present.has(id)));
}
