import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { ask } from "../../../core/local/ask.ts";
import { Host } from "../../../core/local/host.ts";
import { datasetRecords } from "../../../core/migrations/dataset-records.ts";
import { listFiles, sourcesOf } from "../../../core/panel/catalog.ts";
import { withHistory } from "../../../core/panel/update.ts";
import { applySettings } from "../../../core/pipeline/apply-settings.ts";
import { seededChance } from "../../../core/sample/chance.ts";
import { startHost } from "../../harness/host.ts";

const trips = (...rows) => ["pickup_time,pickup_place,fare", ...rows].join("\n");
const DAY_FIRST = trips("25/01/2024 08:00,Harbour,10", "26/01/2024 08:00,Market,12");
const EITHER_ORDER = trips("01/02/2024 08:00,Harbour,10", "02/02/2024 08:00,Market,12");
const ZONES = trips("2024-01-25 08:00,74,10", "2024-01-26 08:00,75,12");
const SPEEDS = "sensor_id,timestamp,speed\nnorth,2024-01-25 08:00,50";
const key = (name) => `dataset=town/${name}.csv`;
const from = (name) => ({ origin: "inferred", from: key(name) });

/** One data set on a host that learns nothing. */
function town(given = {}) {
  const folder = mkdtempSync(join(tmpdir(), "streetcast-record-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const reads: unknown[] = [];
  const log = { info: (text, facts) => text === "Read a file" && reads.push(facts.key), warn() {} };
  const host = new Host(folder, { settings: parseSettings({ ...given, predictors: [] }), log, atOnce: 4 });
  const { stores } = host.services;
  return {
    ...{ host, reads },
    /** All at once. */
    async drop(files) {
      for (const [name, text] of Object.entries(files)) await stores.drop.put(key(name), text);
      await host.settle();
    },
    async remove(name) {
      await stores.drop.remove([key(name)]);
      await host.settle();
    },
    async send(stream, ...events) {
      const data = events.map((event) => Buffer.from(JSON.stringify({ dataset: "town", ...event })));
      await stores.stream(stream).put(data.map((each) => ({ partitionKey: "town", data: each })));
      await host.settle();
    },
    async configure(changed) {
      host.services.settings = parseSettings({ ...changed, predictors: [] });
      await applySettings(host.services);
      await host.settle();
    },
    record: async () => (await ask(host, "/datasets")).datasets[0]?.record,
    file: async (name) => (await ask(host, "/files")).files.find((file) => file.key === key(name)),
    rows: (table, sql) =>
      withHistory(host.services, "town", async (history) => {
        await history.load(table);
        return history.duck.all(sql);
      }),
    async setAside() {
      const objects = await stores.lake.list("town/quarantine/");
      const texts = await Promise.all(objects.map(async (object) => String(await stores.lake.get(object.key))));
      return texts.map((text) => JSON.parse(text).reason).sort();
    },
  };
}

const PICKUPS = "SELECT strftime(pickup_time, '%m-%d') AS day, pickup_place AS place, fare FROM trips ORDER BY ALL";

it("is made by the first file, and `status` says how each thing is known", async () => {
  await using stack = await startHost({ predictors: [], datasets: { town: { timeZone: "Europe/Paris" } } });
  await stack.session.stores.drop.put(key("a"), DAY_FIRST);
  await stack.settle();
  const [{ record }] = (await stack.json("status")).datasets;
  expect(record).toEqual({
    format: 1,
    kinds: [{ value: "trips", ...from("a") }],
    step_minutes: { value: 15, origin: "inferred", from: "the times of its rows" },
    time_zone: { value: "Europe/Paris", origin: "configured", from: "datasets.town.timeZone" },
    holidays: { value: "FR", origin: "inferred", from: "the time zone Europe/Paris" },
    places: { value: "own", ...from("a") },
    unit: null,
    located_in: null,
    layouts: [
      {
        columns: {
          value: { pickup_time: ["pickup_time"], pickup_place: ["pickup_place"], fare: ["fare"] },
          ...from("a"),
        },
        date_order: { value: "dmy", ...from("a") },
        decimal_mark: null,
      },
    ],
  });
  const { stdout } = await stack.streetcast("status");
  expect(stdout).toMatch(/time zone +Europe\/Paris +set by datasets\.town\.timeZone/);
  expect(stdout).toMatch(/date order +dmy +inferred from dataset=town\/a\.csv/);
});

describe("a later file", () => {
  it("has its dates, numbers, unit and places read as the first file's were", async () => {
    const { drop, rows, file } = town();
    await drop({ a: "pickup_time;pickup_place;distance_km;fare\n25/01/2024 08:00;Harbour;1;10,50" });
    await drop({ b: "pickup_time\tpickup_place\tdistance\tfare\n01/02/2024 08:00\t074\t8\t1.200" });
    expect(await rows("trips", PICKUPS)).toEqual([
      { day: "01-25", place: "Harbour", fare: 10.5 },
      { day: "02-01", place: "074", fare: 1200 },
    ]);
    expect(await rows("trips", "SELECT round(max(distance_miles), 2) AS miles FROM trips")).toEqual([{ miles: 4.97 }]);
    expect((await file("b")).warnings).toEqual([expect.stringContaining(`read in km, as ${key("a")} was`)]);
  });

  it("goes by its own dates where they show another order, and says so", async () => {
    const { drop, file } = town();
    await drop({ a: DAY_FIRST });
    await drop({ b: trips("02/01/2024 08:00,Harbour,10", "02/20/2024 08:00,Harbour,10") });
    expect(await file("b")).toMatchObject({
      first: "2024-02-01 08:00:00",
      warnings: [expect.stringContaining("order")],
    });
  });

  it("settles an earlier one that was refused, for as long as it is there", async () => {
    const { drop, remove, file, record } = town();
    await drop({ b: EITHER_ORDER });
    expect(await file("b")).toMatchObject({ state: "refused", message: expect.stringContaining("dateOrder") });
    await drop({ a: DAY_FIRST });
    expect(await file("b")).toMatchObject({ state: "read", first: "2024-02-01 08:00:00" });
    await remove("a");
    expect(await file("b")).toMatchObject({ state: "refused", message: expect.stringContaining("still count") });
    expect((await record()).layouts[0].date_order).toBeNull();
  });

  it("reads no other file again, if it settles nothing new", async () => {
    const { drop, reads } = town();
    for (const files of [{ a: DAY_FIRST }, { b: EITHER_ORDER }, { c: ZONES }]) await drop(files);
    expect(reads).toEqual(["a", "b", "c"].map(key));
  });
});

describe("a file that contradicts the record", () => {
  it("is held, and is let in once the files that it contradicts are gone", async () => {
    const { drop, remove, file, record, host } = town();
    await drop({ a: ZONES });
    const before = await record();
    await drop({ b: SPEEDS });
    expect(await file("b")).toMatchObject({ state: "held", rows_kept: 0 });
    expect((await file("b")).message).toMatch(
      /holds readings, and the data set town holds trips \(from .*a\.csv\).*--dataset/,
    );
    expect(await record()).toEqual(before);
    expect(await host.services.stores.lake.list("town/readings/")).toEqual([]);
    await remove("a");
    expect(await file("b")).toMatchObject({ state: "read", rows_kept: 1 });
    expect(await record()).toMatchObject({
      kinds: [{ value: "readings", ...from("b") }],
      time_zone: { value: "America/Los_Angeles", origin: "default" },
      step_minutes: null,
    });
    await remove("b");
    expect(host.state.catalog.record).toEqual({});
  });

  it("is let in by the setting that its message names", async () => {
    const { drop, configure, file, record, rows } = town();
    await drop({ a: ZONES });
    await drop({ b: DAY_FIRST });
    expect(await file("b")).toMatchObject({ state: "held", message: expect.stringContaining("datasets.town.places") });
    expect(await rows("trips", PICKUPS)).toHaveLength(2);
    await configure({ datasets: { town: { places: "own" } } });
    expect((await record()).places).toEqual({ value: "own", origin: "configured", from: "datasets.town.places" });
    expect(await rows("trips", PICKUPS)).toHaveLength(4);
  });

  it("by coordinates in another time zone is held", async () => {
    const columns = { pickup_time: "start", pickup_place: "dock", pickup_latitude: "lat", pickup_longitude: "lng" };
    const { drop, file } = town({ datasets: { town: { columns } } });
    const near = (position) => `start,dock,lat,lng\n2024-01-25 08:00,Pier,${position}`;
    await drop({ jersey: near("40.72,-74.04") });
    await drop({ seattle: near("47.61,-122.33"), boston: near("42.36,-71.06") });
    expect(await file("seattle")).toMatchObject({ state: "held", message: expect.stringContaining("Los_Angeles") });
    expect((await file("boston")).state).toBe("read");
  });

  it("is read if the only file before it is empty, or is the one that it replaces", async () => {
    const { drop, record } = town();
    await drop({ empty: trips() });
    await drop({ a: DAY_FIRST });
    expect((await record()).places).toEqual({ value: "own", ...from("a") });
    await drop({ a: SPEEDS });
    expect((await record()).kinds).toEqual([{ value: "readings", ...from("a") }]);
  });
});

describe("the record", () => {
  it("is one, when first files of two kinds come together", async () => {
    const { drop, file, record } = town();
    await drop({ a: ZONES, b: SPEEDS, c: `${ZONES}\n`, d: `${SPEEDS}\n` });
    const { kinds } = await record();
    const states = await Promise.all(["a", "b", "c", "d"].map(async (name) => (await file(name)).state));
    expect(kinds).toHaveLength(1);
    expect(states.join()).toBe(kinds[0].value === "trips" ? "read,held,read,held" : "held,read,held,read");
  });

  it("is what the remaining files would have made, once its first file is deleted", async () => {
    const [lived, fresh] = [town(), town()];
    await lived.drop({ a: DAY_FIRST });
    await lived.drop({ b: ZONES });
    await lived.remove("a");
    await fresh.drop({ b: ZONES });
    expect(await lived.record()).toEqual(await fresh.record());
    expect((await lived.record()).places).toEqual({ value: "tlc", ...from("b") });
  });

  it("agrees with the files that count, after any drops, replacements and deletions", async () => {
    const { drop, remove, record, host } = town();
    const inKm = "pickup_time,pickup_place,distance_km\n2024-01-27 08:00,Pier,3";
    const texts = [DAY_FIRST, EITHER_ORDER, ZONES, SPEEDS, trips(), inKm, inKm.replace("_km", "")];
    const [names, { uniform }] = [["a", "b", "c", "d"], seededChance(22)];
    const pick = (among) => among[Math.floor(uniform() * among.length)];
    for (let step = 0; step < 8; step++) {
      if (uniform() < 0.35) await remove(pick(names));
      else await drop({ [pick(names)]: pick(texts), [pick(names)]: pick(texts) });
      const sources = sourcesOf(await listFiles(host.services.stores.catalog));
      const counted = sources.filter(({ rows_kept }) => rows_kept > 0);
      const found = await record();
      expect(found !== undefined, `step ${step}`).toBe(sources.length > 0);
      for (const { kind, places, time_zone } of counted) {
        const recorded = [found.kinds.map(({ value }) => value), found.places?.value ?? null, found.time_zone.value];
        expect(recorded, `step ${step}`).toEqual([[kind], places, time_zone]);
      }
      const named = JSON.stringify(found ?? {}).match(/dataset=town[^"]+/g) ?? [];
      expect(sources.map((source) => source.key)).toEqual(expect.arrayContaining(named));
    }
  });

  it("follows the settings both ways, and the history follows it", async () => {
    const { drop, configure, record, host, reads } = town();
    const calendar = () => withHistory(host.services, "town", async ({ timeZone, holidays }) => [timeZone, holidays]);
    await drop({ a: ZONES });
    await configure({ holidays: "none" });
    expect([await calendar(), reads.length]).toEqual([["America/New_York", "none"], 1]);
    await configure({ trips: { timeZone: "Europe/London" } });
    expect(await calendar()).toEqual(["Europe/London", "GB"]);
    await configure({});
    expect((await record()).time_zone).toEqual({ value: "America/New_York", origin: "default", from: null });
  });

  it("is given to a store that had none, which keeps its time zones under other defaults", async () => {
    const { drop, send, record, host, reads, file } = town({ trips: { timeZone: "Europe/Paris" } });
    await drop({ a: ZONES });
    await send("tripEvents", { dataset: "cabs", pickup_time: "2024-01-25 08:00", pickup_place: "Pier" });
    const { catalog } = host.state;
    delete catalog.record;
    delete catalog.file[key("a")].source.facts;
    Object.assign(catalog.stream["cabs#trips"], { time_zone: "Asia/Seoul", places: "own" });
    host.services.settings = parseSettings({ predictors: [] });
    await datasetRecords.expand(host.services);
    const once = structuredClone(catalog.record);
    await datasetRecords.expand(host.services);
    expect([catalog.record, reads.length]).toEqual([once, 1]);
    expect(catalog.record.cabs.record).toMatchObject({ time_zone: { value: "Asia/Seoul" }, places: { value: "own" } });
    expect(await record()).toMatchObject({
      time_zone: { value: "Europe/Paris", ...from("a") },
      step_minutes: { value: 15 },
    });
    await drop({ b: "pickup_time,pickup_place,distance_km\n2024-01-27T07:00:00Z,74,10" });
    expect((await file("b")).first).toBe("2024-01-27 08:00:00");
    expect((await record()).unit).toEqual({ value: "miles", origin: "default", from: null });
  });
});

describe("events", () => {
  it("are read by the record, and set aside if they contradict it", async () => {
    const { drop, send, rows, setAside } = town();
    await drop({ a: DAY_FIRST });
    await send(
      "tripEvents",
      { pickup_time: "03/02/2024 08:00", pickup_place: "300", fare: 7 },
      { pickup_time: "2024-02-04 08:00", pickup_place: "074", fare: 8 },
      { pickup_time: "2024-02-05 08:00", PULocationID: 74, fare: 9 },
    );
    await send("trafficEvents", { sensor_id: "north", timestamp: "2024-02-03 08:00", speed: 50 });
    expect((await rows("trips", PICKUPS)).slice(2)).toEqual([
      { day: "02-03", place: "300", fare: 7 },
      { day: "02-04", place: "074", fare: 8 },
    ]);
    expect(await setAside()).toEqual(["other_kind", "other_places"]);
  });

  it("make the record if they come first, and files are held against it", async () => {
    const { drop, send, record, file } = town();
    await send(
      "tripEvents",
      ...["74", "3186"].map((pickup_place) => ({ pickup_time: "2024-01-25 08:00", pickup_place })),
    );
    expect((await record()).places).toEqual({ value: "own", origin: "inferred", from: "its first events" });
    await drop({ a: SPEEDS });
    expect((await file("a")).state).toBe("held");
  });
});
