import type { History, SeriesEntry } from "../../panel/history.ts";
import { chunksOf } from "../../stores/batches.ts";
import { DAY, floorTo, HOUR } from "../../time/clock.ts";
import { readingAt, seriesOf } from "./series.ts";
import { type Moment, type Point, stepsOf, trackOf } from "./track.ts";
import { trainingWindow } from "./training-window.ts";

type NewestMoment = Moment & { points: Point[] };

const SEEDED = 3 * HOUR;
const SENSORS_AT_ONCE = 2000;

/** Each sensor's last hours before `end`, as the newest reading of each step. `until` is local, and after all of them. */
async function lastHoursOf(
  history: History,
  sensors: SeriesEntry[],
  until: number,
  end: number,
): Promise<NewestMoment[]> {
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

/** Each sensor at its newest reading in the panel, in batches of those that last reported on one day. */
export async function* newestMoments(
  history: History,
  sensors: SeriesEntry[],
): AsyncGenerator<{ day: number; moments: NewestMoment[] }> {
  const { end } = await trainingWindow(history);
  const localEnd = history.clock.toLocal(end - 1) + 1;
  for (const [day, own] of Map.groupBy(sensors, ({ last }) => floorTo(Math.min(last, localEnd - 1), DAY)))
    for (const some of chunksOf(own, SENSORS_AT_ONCE))
      yield { day, moments: await lastHoursOf(history, some, Math.min(day + DAY, localEnd), end) };
}
