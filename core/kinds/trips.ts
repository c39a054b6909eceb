import { DAY } from "../time/clock.ts";
import { BUCKETS, tripBucketsSql } from "./buckets.ts";
import type { Kind } from "./kind.ts";
import { measureOf, TALLY } from "./measure.ts";
import { allOf, anyOf, areApart, found, isEmpty, isOutside, isUnreadable, isZero, STRAY_TIMES } from "./rules.ts";
import { TRIP_CHECKS } from "./trip-checks.ts";

/** A drop-off further than this from its pickup is a slip in the date. Nearer oddities are real, and are kept. */
const LONGEST_TRIP = 366 * DAY;

const TRIP = {
  pickup_time: "TIMESTAMP",
  dropoff_time: "TIMESTAMP",
  pickup_place: "VARCHAR",
  dropoff_place: "VARCHAR",
  distance_miles: "DOUBLE",
  fare: "DOUBLE",
  total: "DOUBLE",
};

export const trips = {
  name: "trips",
  // `source_row` counts from 1 in the file's own order.
  columns: { ...TRIP, source_row: "BIGINT" },
  series: "pickup_place",
  time: "pickup_time",
  end: "dropoff_time",
  // Distinct trips can share a second, a zone and a fare, so only an event has an identity.
  identity: ["event_id"],
  rules: {
    bad_pickup_time: isEmpty("pickup_time"),
    ...STRAY_TIMES,
    bad_dropoff_time: anyOf(
      allOf(isEmpty("dropoff_time"), found("dropoffGiven")),
      areApart("dropoff_time", "pickup_time", LONGEST_TRIP),
    ),
    outside_shapes: allOf(found("placedInShapes"), isEmpty("pickup_place")),
    bad_coordinates: allOf(found("placedInCells"), isEmpty("pickup_place")),
    no_pickup_place: isEmpty("pickup_place"),
    bad_number: isUnreadable("distance_miles", "fare", "total"),
    fare_not_positive: allOf(
      found("hasFares"),
      anyOf(isEmpty("fare"), isZero("fare"), isOutside("fare", [0, Infinity])),
    ),
    unknown_zone: found("unknownZone"),
  },
  eventColumns: { ...TRIP, event_id: "VARCHAR" },
  cadence: "continuous",
  latenessMinutes: ({ allowedLateness }) => allowedLateness.tripMinutes,
  refresh: { stepMinutes: ({ demand }) => demand.stepMinutes, afterSeconds: 2 },
  reduce: { into: BUCKETS, sql: tripBucketsSql },
  measures: {
    pickups: measureOf("pickups", { ...TALLY, reportedAtDropoff: true }),
    dropoffs: measureOf("dropoffs", TALLY),
  },
  checks: TRIP_CHECKS,
} as const satisfies Kind;
