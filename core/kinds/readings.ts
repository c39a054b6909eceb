import type { Kind } from "./kind.ts";
import { measureOf } from "./measure.ts";
import { READING_CHECKS } from "./reading-checks.ts";
import { anyOf, isEmpty, isOutside, isUnreadable, isZero, STRAY_TIMES } from "./rules.ts";

/** No road vehicle goes faster: a higher figure is a detector's code for a fault. */
export const IMPOSSIBLE_MPH = 200;
const POSSIBLE_MPH: [number, number] = [0, IMPOSSIBLE_MPH];

/** They are not reduced. The stream predicts from every reading, so training must see each one. */
export const readings = {
  name: "readings",
  columns: {
    sensor_id: "VARCHAR",
    time: "TIMESTAMP",
    timestamp: "BIGINT",
    speed: "DOUBLE",
    volume: "DOUBLE",
    occupancy: "DOUBLE",
    latitude: "DOUBLE",
    longitude: "DOUBLE",
  },
  series: "sensor_id",
  time: "time",
  identity: ["sensor_id", "timestamp"],
  rules: {
    bad_time: isEmpty("time"),
    ...STRAY_TIMES,
    no_sensor: isEmpty("sensor_id"),
    bad_number: isUnreadable("speed", "volume", "occupancy", "latitude", "longitude"),
    no_speed: anyOf(isEmpty("speed"), isZero("speed")),
    impossible_speed: isOutside("speed", POSSIBLE_MPH),
    time_never_happened: isEmpty("timestamp"),
  },
  cadence: "rounds",
  latenessMinutes: ({ allowedLateness }) => allowedLateness.readingMinutes,
  measures: {
    speed: measureOf("speed", { combine: "mean", weight: "volume", absent: "missing", bounds: POSSIBLE_MPH }),
    volume: measureOf("volume", { combine: "sum", absent: "missing", bounds: [0, Infinity] }),
    occupancy: measureOf("occupancy", { combine: "mean", absent: "missing", bounds: [0, Infinity] }),
  },
  checks: READING_CHECKS,
} as const satisfies Kind;
