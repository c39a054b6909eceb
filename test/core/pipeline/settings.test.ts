import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { ask } from "../../../core/local/ask.ts";
import { Host } from "../../../core/local/host.ts";
import { settingsMarks } from "../../../core/migrations/settings-marks.ts";
import { listFiles } from "../../../core/panel/catalog.ts";
import { applySettings, followSettings } from "../../../core/pipeline/apply-settings.ts";
import { listVersions } from "../../../core/registry/versions.ts";
import { findSettings, storeSettings } from "../../../core/stores/stored-settings.ts";

const folder = mkdtempSync(join(tmpdir(), "streetcast-settings-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Two stations' counts for each hour of 8 days, in UTC: too few for a model, so that no test waits for Python. */
function counts(header: string, level: number): string {
  const lines = Array.from({ length: 8 * 24 }, (_, hour) => {
    const time = new Date(Date.UTC(2024, 4, 1, hour)).toISOString();
    return ["a", "b"].map((place) => `${time},${place},${level + (hour % 3)},${10 * level + (hour % 3)}`).join("\n");
  });
  const path = join(folder, `${level}.csv`);
  writeFileSync(path, [header, ...lines].join("\n"));
  return path;
}

const NORTH = { timeZone: "UTC", columns: { time: "hour", place: "dock", pickups: "hires" } };
const SOUTH = { timeZone: "UTC", columns: { time: "at", place: "rack", pickups: "taken" } };
const FIRST = { predictors: ["forecast", "demand"], datasets: { north: NORTH, south: SOUTH } };

const first = new Host(join(folder, "first"), { settings: parseSettings(FIRST) });
await applySettings(first.services);
await first.drop(counts("hour,dock,hires,returns", 2), "north.csv");
await first.drop(counts("at,rack,taken,left", 3), "south.csv");
await first.drop(counts("wann,wo,ab,an", 4), "east.csv");
await first.settle();

let copies = 0;

/** A copy of the first host, with the files that it goes on to read and the versions that it goes on to make. */
function copy(around?: (name: string, host: Host) => Promise<void>) {
  const read: string[] = [];
  const host: Host = first.copyTo(join(folder, `copy-${copies++}`), {
    async around({ name, input, run }) {
      if (name === "ingest") read.push(input.detail.object.key);
      await around?.(name, host);
      return run();
    },
  });
  const { catalog } = host.services.stores;
  async function fitted(): Promise<string[]> {
    const ids = ["north", "south"].flatMap((dataset) => FIRST.predictors.map((predictor) => ({ dataset, predictor })));
    const counted = await Promise.all(ids.map(async (id) => [id, await listVersions(catalog, id)] as const));
    return counted.flatMap(([id, versions]) => versions.slice(1).map(() => `${id.dataset} ${id.predictor}`));
  }
  async function change(changes: object): Promise<{ read: string[]; fitted: string[] }> {
    host.services.settings = parseSettings({ ...FIRST, ...changes });
    await applySettings(host.services);
    await host.settle();
    return { read: read.sort(), fitted: await fitted() };
  }
  const file = async (key: string) => (await listFiles(catalog)).find((record) => record.key === key);
  return { host, catalog, change, file, fitted };
}

const daysOf = async (host: Host, dataset: string) =>
  (await ask(host, `/predictions/zones/a?dataset=${dataset}`)).predictions;
const withNorth = (own: object) => ({ datasets: { north: { ...NORTH, ...own }, south: SOUTH } });

describe("a change of settings", () => {
  it("rereads the files of a data set whose mapping changed, and those that were refused, and no others", async () => {
    const { host, change } = copy();
    expect((await daysOf(host, "north"))[0].predicted_trips).toBeCloseTo(24 * 3, 0);
    expect(await change(withNorth({ columns: { ...NORTH.columns, pickups: "returns" } }))).toEqual({
      read: ["east.csv", "north.csv"],
      fitted: ["north forecast", "north demand"],
    });
    expect((await daysOf(host, "north"))[0].predicted_trips).toBeCloseTo(24 * 21, 0);
  });

  it("moves the rows to a new time zone", async () => {
    const { host, change, file } = copy();
    await change(withNorth({ timeZone: "Asia/Tokyo" }));
    expect((await file("north.csv")).source.first).toMatch(/^2024-05-01.09:00/);
    expect((await file("south.csv")).source.first).toMatch(/^2024-05-01.00:00/);
    const { datasets } = await ask(host, "/datasets");
    expect(datasets.find(({ dataset }) => dataset === "north").time_zone).toBe("Asia/Tokyo");
  });

  it("lets in a refused file once it has a mapping, and leaves the other data sets alone", async () => {
    const { host, change, file } = copy();
    expect((await file("east.csv")).state).toBe("refused");
    const east = { timeZone: "UTC", columns: { time: "wann", place: "wo", pickups: "ab" } };
    expect(await change({ datasets: { ...FIRST.datasets, east } })).toEqual({ read: ["east.csv"], fitted: [] });
    expect((await daysOf(host, "east"))[0].predicted_trips).toBeCloseTo(24 * 5, 0);
  });

  it("keeps a file's rows when a mistaken mapping can no longer read it", async () => {
    const { change, file } = copy();
    await change(withNorth({ columns: { ...NORTH.columns, pickups: "hries" } }));
    expect(await file("north.csv")).toMatchObject({
      state: "refused",
      message: expect.stringMatching(/Its rows still count/),
      source: { rows_kept: 384 },
    });
    await change({});
    expect((await file("north.csv")).state).toBe("read");
  });

  it("refits and publishes the predictor whose horizon changed, and reads no file", async () => {
    const { host, change } = copy();
    expect(await daysOf(host, "north")).toHaveLength(7);
    expect(await change({ forecast: { horizonDays: 10 } })).toEqual({
      read: [],
      fitted: ["north forecast", "south forecast"],
    });
    expect(await daysOf(host, "north")).toHaveLength(10);
  });

  it("refits only the data set whose holidays changed", async () => {
    expect((await copy().change(withNorth({ holidays: "DE" }))).fitted).toEqual(["north forecast", "north demand"]);
  });

  it("does nothing again for settings that nothing was made with", async () => {
    const changes = { dataset: "south", gate: { margin: 0.2 }, retention: { versions: 9 }, fare: { maxFare: 90 } };
    expect(await copy().change(changes)).toEqual({ read: [], fitted: [] });
  });

  it("leaves a training the settings that it was planned with, and follows it with another", async () => {
    let isDue = true;
    const { host, catalog, change } = copy(async (name, { services }) => {
      if (name !== "gate" || !isDue) return;
      isDue = false;
      services.settings = parseSettings({ ...FIRST, forecast: { horizonDays: 3 } });
      await applySettings(services);
    });
    await change({ forecast: { horizonDays: 10 } });
    expect(await listVersions(catalog, { dataset: "north", predictor: "forecast" })).toHaveLength(3);
    for (const dataset of ["north", "south"]) expect(await daysOf(host, dataset)).toHaveLength(3);
  });

  it("is followed up later if whoever stored it died", async () => {
    const { host, catalog, fitted } = copy();
    host.services.settings = parseSettings({ ...FIRST, demand: { horizonHours: 6 } });
    await storeSettings(catalog, host.services.settings);
    await followSettings(host.services.stores);
    await host.settle();
    expect(await fitted()).toEqual(["north demand", "south demand"]);
  });
});

describe("stored settings", () => {
  it("hold no weather key", async () => {
    const { catalog, change } = copy();
    await change({ weather: { url: "https://weather.example/api?apikey=k3y" } });
    expect(JSON.parse((await findSettings(catalog)).text).weather).toEqual({ url: "https://weather.example/api" });
  });

  it("are refused when they are too large for an item, and the earlier ones stay", async () => {
    const { catalog, change } = copy();
    const placeAliases = Object.fromEntries(Array.from({ length: 30_000 }, (_, at) => [`old-${at}`, `${at}`]));
    await expect(change(withNorth({ placeAliases }))).rejects.toThrow(/at most 380000 can be stored/);
    expect(await findSettings(catalog)).toEqual(await findSettings(first.services.stores.catalog));
  });

  it("count as unchanged in a store from before they were stored, and later changes are followed", async () => {
    const { host, catalog, change } = copy();
    for (const pk of ["file", "progress"])
      for (const { read_with: _read, header: _header, planned_with: _planned, ...old } of await catalog.query(pk))
        await catalog.put(old);
    await catalog.remove(await catalog.query("settings"));
    await settingsMarks.expand(host.services);
    expect(await change({})).toEqual({ read: [], fitted: [] });
    expect((await change(withNorth({ timeZone: "Europe/Oslo" }))).fitted).toEqual(["north forecast", "north demand"]);
  });
});
