import { BUCKETS, tripBucketsSql } from "./buckets.ts";
import type { Kind } from "./kind.ts";
import { measureOf, TALLY } from "./measure.ts";
import { TRIP_CHECKS } from "./trip-checks.ts";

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
