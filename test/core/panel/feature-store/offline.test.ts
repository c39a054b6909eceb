import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { refreshOffline } from "../../../../core/panel/feature-store/offline.ts";
import type { IdentifiedTrip } from "../../../../core/panel/feature-store/online-stream.ts";
import { openDuck } from "../../../../core/stores/duck.ts";
import { folderLake } from "../../../../core/stores/folder-lake.ts";
import type { Lake } from "../../../../core/stores/lake.ts";
import { at, historyOf, steadyTrips, trip } from "./trips.ts";

const duck = await openDuck();
const root = await mkdtemp(join(tmpdir(), "streetcast-offline-"));
afterAll(async () => {
  await duck[Symbol.asyncDispose]();
  await rm(root, { recursive: true });
});

const JANUARY = [...steadyTrips("2024-01-31", "2024-02-01"), trip("2024-01-31 23:50", 15, 10, "10001", "10002")];
const FEBRUARY = [...steadyTrips("2024-02-01", "2024-02-02"), trip("2024-02-01 00:05", 5, 30, "10001", "10002")];
const JUNE = steadyTrips("2024-06-10", "2024-06-11");

async function newStore() {
  const folder = await mkdtemp(join(root, "lake-"));
  const lake = folderLake(folder);
  const store = {
    lake,
    uploads: [] as string[],
    uploadsLeft: Infinity,
    async refresh(...files: IdentifiedTrip[][]) {
      await using history = await historyOf(files);
      const upload: Lake["upload"] = (key, path) => {
        if (store.uploadsLeft-- <= 0) throw new Error("died");
        store.uploads.push(key);
        return lake.upload(key, path);
      };
      await refreshOffline(history, { ...lake, upload });
    },
    rows: (table: string, where = "true") =>
      duck.all(
        `FROM read_parquet('${folder}/zip/features/trip_${table}_features/*/*.parquet') WHERE ${where} ORDER BY ALL`,
      ),
    everything: async () => [await store.rows("pickup"), await store.rows("dropoff")],
  };
  return store;
}

describe("the offline store", () => {
  it("holds a window that spans two months in the month in which it closes", async () => {
    const store = await newStore();
    await store.refresh(FEBRUARY);
    await store.refresh(FEBRUARY, JANUARY);
    const pickups = await store.rows("pickup", "zip = '10001'");
    expect(pickups.map(Object.values)).toEqual([
      ["10001", at("2024-02-01 00:00"), null, 1, "2024-02"],
      ["10001", at("2024-02-01 00:15"), 20, 2, "2024-02"],
      ["10001", at("2024-02-01 00:30"), 20, 2, "2024-02"],
      ["10001", at("2024-02-01 00:45"), 20, 2, "2024-02"],
      ["10001", at("2024-02-01 01:00"), 30, 1, "2024-02"],
    ]);
    expect(await store.rows("dropoff", "zip = '10002'")).toEqual([
      {
        zip: "10002",
        tpep_dropoff_datetime: at("2024-02-01 00:30"),
        count_trips_window_30m_dropoff_zip: 2,
        dropoff_is_weekend: false,
        yyyy_mm: "2024-02",
      },
    ]);
  });

  it("rewrites only the months that a file touches, and removes those of a deleted file", async () => {
    const store = await newStore();
    await store.refresh(JANUARY);
    const before = await store.everything();
    store.uploads.length = 0;
    await store.refresh(JANUARY, JUNE);
    expect(store.uploads.map((key) => /yyyy_mm=([\d-]+)/.exec(key)![1])).toEqual(["2024-06", "2024-06"]);
    await store.refresh(JANUARY);
    expect(await store.everything()).toEqual(before);
    await store.refresh();
    expect(await store.lake.list("zip/")).toEqual([]);
  });

  it("ends the same whether a month's closed days are copied or computed", async () => {
    const [closed, morning] = [steadyTrips("2024-06-10", "2024-06-12"), steadyTrips("2024-06-12", "2024-06-12 09:00")];
    const late = [trip("2024-06-11 12:02", 5, 77, "10001")];
    const stepwise = await newStore();
    for (const files of [[closed], [closed, morning], [closed, morning, late]]) {
      const atOnce = await newStore();
      await stepwise.refresh(...files);
      await atOnce.refresh(...files);
      expect(await stepwise.everything()).toEqual(await atOnce.everything());
    }
  });

  it("is put right when a correction is cut short and then taken back", async () => {
    const store = await newStore();
    await store.refresh(JANUARY);
    const before = await store.everything();
    store.uploadsLeft = 1;
    await expect(store.refresh(JANUARY.map((each) => ({ ...each, fare: 99 })))).rejects.toThrow("died");
    expect(await store.everything()).not.toEqual(before);
    store.uploadsLeft = Infinity;
    await store.refresh(JANUARY);
    expect(await store.everything()).toEqual(before);
  });
});
