import { describe, expect, it } from "vitest";
import { trainingSetSql, withWindowsSql } from "../../../../core/panel/feature-store/windows.ts";
import type { History } from "../../../../core/panel/history.ts";
import { MINUTE } from "../../../../core/time/clock.ts";
import { plainWindowsSql } from "./plain-windows.ts";
import { at, historyOf, steadyTrips, trip } from "./trips.ts";

const JANUARY = steadyTrips("2024-01-30", "2024-02-01");
const FEBRUARY = steadyTrips("2024-02-01", "2024-02-04");
const STORED = `mean_fare_window_1h_pickup_zip::DECIMAL(12, 5)::DOUBLE AS mean_fare, count_trips_window_1h_pickup_zip AS pickups,
  count_trips_window_30m_dropoff_zip AS dropoffs, dropoff_is_weekend AS weekend`;

async function lookUp(history: History, time: string, from = "10001", to = "10002") {
  const asked = `(SELECT TIMESTAMP '${time}' AS pickup_time, '${from}' AS pickup_place, '${to}' AS dropoff_place)`;
  const sql = await withWindowsSql(history, asked, { from: at(time), to: at(time) + 1 });
  return (await history.duck.all(`SELECT features, ${STORED} FROM (${sql})`))[0];
}

describe("point-in-time look-ups", () => {
  it.each([
    ["in order", [JANUARY, FEBRUARY]],
    ["the later first", [FEBRUARY, JANUARY]],
  ])("equal a plain query's across two files that came %s", async (_, files) => {
    await using history = await historyOf(files);
    const sql = await trainingSetSql(history, { from: at("2024-01-30 01:00"), to: at("2024-02-04") });
    const stored = await history.duck.all(`SELECT pickup_time, ${STORED} FROM (${sql}) ORDER BY pickup_time`);
    await history.load("trips");
    const plain = await history.duck.all(
      `SELECT pickup_time, mean_fare::DECIMAL(12, 5)::DOUBLE AS mean_fare, pickups, dropoffs, weekend
       FROM (${plainWindowsSql("trips", "trips")}) WHERE pickup_time >= '2024-01-30 01:00' ORDER BY pickup_time`,
    );
    expect(stored).toHaveLength(JANUARY.length + FEBRUARY.length - 12);
    expect(stored).toEqual(plain);
  });

  it("count a fare only once its trip has ended, and never look past the last closed window", async () => {
    const own = [trip("2024-01-31 08:05", 5, 10, "10001", "10002"), trip("2024-01-31 08:10", 30, 40, "10001", "10002")];
    await using history = await historyOf([[...JANUARY, ...own]]);
    expect(await lookUp(history, "2024-01-31 08:14:59")).toMatchObject({ mean_fare: null, pickups: 0, dropoffs: 0 });
    expect(await lookUp(history, "2024-01-31 08:15:00")).toMatchObject({ mean_fare: 10, pickups: 2, dropoffs: 0 });
    expect(await lookUp(history, "2024-01-31 08:45:00")).toMatchObject({ mean_fare: 25, pickups: 2, dropoffs: 1 });
    // The last window that had trips is stale by now.
    expect(await lookUp(history, "2024-01-31 09:30:00")).toMatchObject({
      mean_fare: null,
      pickups: 0,
      dropoffs: 0,
      features: "live",
    });
  });

  it("know nothing, and not zero, of an hour that the files cover in part or not at all", async () => {
    await using history = await historyOf([JANUARY]);
    expect(await lookUp(history, "2024-02-01 00:14:00", "10003")).toMatchObject({ features: "live" });
    for (const time of ["2024-01-30 00:50:00", "2024-02-01 00:15:00", "2026-03-04 08:10:00"]) {
      expect(await lookUp(history, time, "10003")).toMatchObject({
        features: "historical",
        pickups: null,
        dropoffs: null,
      });
    }
  });

  it("give one training row for each trip, also where two share a place and a second", async () => {
    const twin = trip("2024-01-31 12:00:07", 9, 8, "10001");
    await using history = await historyOf([[...JANUARY, twin, twin, { ...twin, fare: 9 }]]);
    const sql = await trainingSetSql(history, { from: twin.pickupTime, to: twin.pickupTime + MINUTE });
    expect(await history.duck.all(`SELECT fare_amount FROM (${sql})`)).toEqual(
      [8, 8, 9].map((fare_amount) => ({ fare_amount })),
    );
  });
});
