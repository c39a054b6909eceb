import { clockIn, formatTime, hourOf, MINUTE, type Span, weekdayOf } from "../time/clock.ts";
import { type Chance, peak } from "./chance.ts";

const STEP = 5 * MINUTE;
const SENSORS_PER_ROAD = 4;
export const READINGS_HEADER = "sensor_id,timestamp,speed,volume,occupancy";

/** Sensors stand in fours along made-up highways. Even roads run into town, and odd ones out of it. */
export function sampleSensors(count: number): { id: string; latitude: number; longitude: number }[] {
  return Array.from({ length: count }, (_, at) => {
    const road = Math.floor(at / SENSORS_PER_ROAD);
    const post = (at % SENSORS_PER_ROAD) + 1;
    const bearing = 0.6 + 1.9 * road + 0.08 * post;
    return {
      id: `SAMPLE_${101 + 4 * road}_${post}`,
      latitude: Number((34.05 + 0.018 * post * Math.sin(bearing)).toFixed(5)),
      longitude: Number((-118.25 + 0.022 * post * Math.cos(bearing)).toFixed(5)),
    };
  });
}

/**
 * Readings every five minutes, as lines of CSV with their local time. Jams build and clear over time, and spread
 * to the sensor behind. No sensor is down from `steadyFrom` on, so that each has a current reading.
 */
export function* readingLines(
  chance: Chance,
  span: Span,
  count: number,
  steadyFrom: number,
): Generator<[time: number, line: string]> {
  const clock = clockIn("America/Los_Angeles");
  const sensors = sampleSensors(count).map(({ id }, at) => ({
    id,
    inbound: Math.floor(at / SENSORS_PER_ROAD) % 2 === 0,
    freeFlow: 63 + 6 * chance.uniform(),
    proneness: 0.45 + 0.3 * chance.uniform(),
    ...{ jam: 0, incidentUntil: 0, downUntil: 0 },
  }));
  let spell = 0;
  for (let time = span.from; time < span.to; time += STEP) {
    if (clock.instantsOf(time).length === 0) continue;
    spell = 0.985 * spell + 0.04 * chance.normal();
    const hour = hourOf(time);
    const [morning, evening] = [peak(hour, 8, 1.1), peak(hour, 17.4, 1.4)];
    for (const [at, sensor] of sensors.entries()) {
      const commute = sensor.inbound ? morning + 0.4 * evening : 0.3 * morning + evening;
      const load = (weekdayOf(time) < 5 ? commute : 0.3 * peak(hour, 14, 2.5)) * Math.exp(spell);
      if (chance.uniform() < 0.001 + 0.002 * load) sensor.incidentUntil = time + (20 + 50 * chance.uniform()) * MINUTE;
      if (chance.uniform() < 0.0008) sensor.downUntil = time + (15 + 200 * chance.uniform()) * MINUTE;
      const ahead = (at + 1) % SENSORS_PER_ROAD === 0 ? 0 : (sensors[at + 1]?.jam ?? 0);
      const pull = Math.max(sensor.proneness * load, 0.75 * ahead, time < sensor.incidentUntil ? 0.7 : 0);
      const shaken = 0.3 * (pull - sensor.jam) + 0.06 * sensor.jam * chance.normal();
      sensor.jam = Math.min(0.88, Math.max(0, sensor.jam + shaken));

      const speed = Math.max(3, sensor.freeFlow * (1 - sensor.jam) + 1.2 * chance.normal());
      const volume = chance.poisson((25 + 170 * peak(hour, 13.5, 5) + 130 * load) * (1 - 0.5 * sensor.jam));
      const occupancy = Math.min(95, (1.7 * volume) / speed);
      const missing = time < steadyFrom && (time < sensor.downUntil || chance.uniform() < 0.003);
      if (!missing)
        yield [time, [sensor.id, formatTime(time), speed.toFixed(1), volume, occupancy.toFixed(1)].join(",")];
    }
  }
}
