import { BUCKETS, quarterSql } from "./buckets.ts";
import type { Kind } from "./kind.ts";
import { measureOf, TALLY } from "./measure.ts";
import { allOf, anyOf, found, isEmpty, isFraction, isOutside, STRAY_TIMES } from "./rules.ts";

/** Whatever was counted at a place: trips, bicycles, passengers. Its one figure is stored as `pickups`. */
export const counts = {
  name: "counts",
  columns: { time: "TIMESTAMP", place: "VARCHAR", pickups: "BIGINT" },
  series: "place",
  time: "time",
  identity: ["place", "time"],
  rules: {
    bad_time: isEmpty("time"),
    ...STRAY_TIMES,
    no_place: isEmpty("place"),
    no_count: allOf(found("columnPerPlace"), isEmpty("pickups")),
    bad_count: anyOf(isEmpty("pickups"), isOutside("pickups", [0, 1e9]), isFraction("pickups")),
    unknown_zone: found("unknownZone"),
  },
  cadence: "totals",
  latenessMinutes: () => 0,
  // In one table with trips, so that years of counts and a live stream of trips make one series.
  reduce: {
    into: BUCKETS,
    fills: ["pickups"],
    sql: (rows) =>
      `SELECT place, ${quarterSql("time")} AS time, sum(pickups)::BIGINT AS pickups FROM ${rows} GROUP BY 1, 2`,
  },
  measures: { count: measureOf("pickups", TALLY) },
} as const satisfies Kind;
