import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { Lookup } from "../../../../core/panel/feature-store/declarations.ts";
import { lookUpOnline } from "../../../../core/panel/feature-store/online.ts";
import { refreshOnline } from "../../../../core/panel/feature-store/online-files.ts";
import { type IdentifiedTrip, putStreamedTrips } from "../../../../core/panel/feature-store/online-stream.ts";
import { withWindowsSql } from "../../../../core/panel/feature-store/windows.ts";
import type { History } from "../../../../core/panel/history.ts";
import { chunksOf } from "../../../../core/stores/batches.ts";
import { tableOf } from "../../../../core/stores/parquet.ts";
import type { Table } from "../../../../core/stores/table.ts";
import { MINUTE } from "../../../../core/time/clock.ts";
import { at, fragileTable, historyOf, PLACES, steadyTrips, trip } from "./trips.ts";

const DAYS = 3;
const FILED = steadyTrips("2024-01-27", "2024-02-01");

const lookupsOf = (from: string, to: string): Lookup[] =>
  Array.from({ length: Math.floor((at(to) - at(from)) / (11 * MINUTE)) }, (_, step) => ({
    pickupTime: at(from) + step * 11 * MINUTE,
    pickupPlace: PLACES[step % 3]!,
    dropoffPlace: PLACES[(step % 4) % 3]!,
  }));

async function lookUpOffline(history: History, lookups: Lookup[]) {
  const rows = lookups.map((each) => ({
    pickup_time: each.pickupTime,
    pickup_place: each.pickupPlace,
    dropoff_place: each.dropoffPlace,
  }));
  await tableOf(
    history.duck,
    "asked",
    { pickup_time: "TIMESTAMP", pickup_place: "VARCHAR", dropoff_place: "VARCHAR" },
    rows,
  );
  const sql = await withWindowsSql(history, "asked", {
    from: lookups[0]!.pickupTime,
    to: lookups.at(-1)!.pickupTime + 1,
  });
  const found = await history.duck.all<{ pickups: number | null }>(
    `SELECT coalesce(mean_fare_window_1h_pickup_zip, 'NaN') AS meanFare, count_trips_window_1h_pickup_zip AS pickups,
       count_trips_window_30m_dropoff_zip AS dropoffs FROM (${sql}) ORDER BY pickup_time`,
  );
  return found.map((windows) => (windows.pickups === null ? undefined : windows));
}

async function refresh(table: Table, ...files: IdentifiedTrip[][]) {
  await using history = await historyOf(files);
  await refreshOnline(history, history.lake, table, DAYS);
}

const lookUp = async (table: Table, time: string, pickupPlace = "10001") =>
  (await lookUpOnline(table, "zip", [{ pickupTime: at(time), pickupPlace, dropoffPlace: "10002" }]))[0];

describe("the online store", () => {
  it.each(["before", "after"])(
    "agrees with the offline store where a file, read %s the stream, meets and overlaps it",
    async (order) => {
      const streamed = [
        ...steadyTrips("2024-01-31 20:00", "2024-02-01 06:00").map((each) => ({ ...each, fare: each.fare! + 100 })),
        ...steadyTrips("2024-02-01 09:00", "2024-02-01 10:00").map((each) => ({ ...each, dropoffTime: undefined })),
        trip("2024-02-01 09:20", -10, 7),
        trip("2024-02-01 09:21", 3, 7.125),
      ];
      const table = fragileTable();
      if (order === "before") await refresh(table, FILED);
      await putStreamedTrips(table, "zip", streamed, DAYS);
      if (order === "after") await refresh(table, FILED);

      await using history = await historyOf([FILED], streamed);
      const lookups = lookupsOf("2024-01-29 01:00", "2024-02-01 13:00");
      const offline = await lookUpOffline(history, lookups);
      expect(offline.filter(Boolean).length).toBeGreaterThan(400);
      expect(offline.filter((windows) => !windows).length).toBeGreaterThan(10);
      expect(await lookUpOnline(table, "zip", lookups)).toEqual(offline);
      const singly = await Promise.all(lookups.map(async (lookup) => (await lookUpOnline(table, "zip", [lookup]))[0]));
      expect(singly).toEqual(offline);
    },
  );

  it("counts a trip once, however batches are cut, repeated or cut short", async () => {
    const trips = steadyTrips("2024-02-01 22:00", "2024-02-02 02:00");
    const lookups = lookupsOf("2024-02-01 21:00", "2024-02-02 04:00");
    await using history = await historyOf([], trips);
    const expected = await lookUpOffline(history, lookups);
    const delivery = fc.record({
      order: fc.shuffledSubarray(trips, { minLength: trips.length }),
      size: fc.integer({ min: 1, max: 48 }),
    });
    const property = fc.asyncProperty(delivery, fc.nat(60), delivery, async (first, writes, second) => {
      const table = fragileTable();
      const deliver = async ({ order, size }: typeof first) => {
        for (const batch of chunksOf(order, size)) await putStreamedTrips(table, "zip", batch, DAYS);
      };
      table.writesLeft = writes;
      await deliver(first).catch((error) => expect(error.message).toBe("died"));
      table.writesLeft = Infinity;
      await deliver(second);
      expect(await lookUpOnline(table, "zip", lookups)).toEqual(expected);
    });
    await fc.assert(property, { seed: 4, numRuns: 40 });
  });

  it("counts two trips that differ only in their event id", async () => {
    const table = fragileTable();
    const one = trip("2024-02-01 08:00", 5, 10, "10001", "10002");
    await putStreamedTrips(table, "zip", [one, { ...one, eventId: "another" }, one], DAYS);
    expect(await lookUp(table, "2024-02-01 08:31")).toEqual({ meanFare: 10, pickups: 2, dropoffs: 2 });
  });

  it("is not moved on by an event from the far future", async () => {
    const table = fragileTable();
    await refresh(table, FILED);
    await putStreamedTrips(table, "zip", [trip("2026-01-01 08:00", 5, 10)], DAYS);
    await putStreamedTrips(table, "zip", [trip("2024-02-01 08:00", 5, 12, "10001")], DAYS);
    expect(await lookUp(table, "2024-01-31 12:00")).toBeDefined();
    expect(await lookUp(table, "2024-02-01 08:20")).toMatchObject({ meanFare: 12, pickups: 1 });
    expect(await lookUp(table, "2025-01-01 08:20")).toBeUndefined();
  });

  it("keeps recent days only, follows a correction, and is emptied with the files", async () => {
    const table = fragileTable();
    const withFare = (fare: number) => [...FILED, trip("2024-01-31 08:00", 5, fare, "10001")];
    await refresh(table, withFare(10));
    expect(await lookUp(table, "2024-01-28 12:00")).toBeUndefined();
    expect(await lookUp(table, "2024-01-31 08:20")).toMatchObject({ meanFare: 10 });
    await refresh(table, withFare(20));
    expect(await lookUp(table, "2024-01-31 08:20")).toMatchObject({ meanFare: 20 });
    const { writes } = table;
    await refresh(table, withFare(20));
    expect(table.writes).toBe(writes);
    await refresh(table, FILED);
    expect(await lookUp(table, "2024-01-31 08:20")).toMatchObject({ meanFare: Number.NaN, pickups: 0 });
    await refresh(table);
    expect(table.items.size).toBe(0);
  });

  it("ends the same wherever a refresh dies, even if the new file is then deleted", async () => {
    await using earlier = await historyOf([FILED]);
    await using later = await historyOf([FILED, steadyTrips("2024-02-01", "2024-02-02")]);
    const calm = fragileTable();
    await refreshOnline(earlier, earlier.lake, calm, DAYS);
    for (let writes = 0, died = true; died; writes++) {
      const table = fragileTable();
      await refreshOnline(earlier, earlier.lake, table, DAYS);
      table.writesLeft = writes;
      died = await refreshOnline(later, later.lake, table, DAYS).then(
        () => false,
        () => true,
      );
      table.writesLeft = Infinity;
      await refreshOnline(earlier, earlier.lake, table, DAYS);
      expect(table.items).toEqual(calm.items);
    }
  });
});
