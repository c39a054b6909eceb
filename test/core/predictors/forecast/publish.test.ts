import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { parseSettings, type SettingsInput } from "../../../../core/config/settings.ts";
import { baselineTargetModel, estimate } from "../../../../core/learning/estimate.ts";
import type { Model } from "../../../../core/learning/model.ts";
import type { History } from "../../../../core/panel/history.ts";
import { forecast } from "../../../../core/predictors/forecast/index.ts";
import type { Layout } from "../../../../core/series/layout.ts";
import { folderLake } from "../../../../core/stores/folder-lake.ts";
import { memoryTable } from "../../../../core/stores/memory-table.ts";
import { DAY } from "../../../../core/time/clock.ts";
import { sharedHistory } from "../../../harness/lakes.ts";
import { answering } from "../../series/answering.ts";
import { type Counts, dateOf, OWN_COLUMNS, publishedBy, START, town } from "./town.ts";

const { folder, file, trips } = town();

/** A model that leaves the smoothed forecast as it is, as validation often chooses. */
async function uncorrected(history: History, version = "v20240101-1"): Promise<Model<Layout>> {
  const fitted = { ...baselineTargetModel(0.95), members: [] };
  return {
    version,
    notice: null,
    statistics: await forecast.fitStatistics(history, START),
    extras: {},
    fittedThrough: START,
    conformalFactor: () => 1,
    predict: (targetModel, examples) => estimate(targetModel, fitted, examples, () => Promise.reject()),
  };
}

async function weekOf(paths: string[], settings: SettingsInput = {}) {
  await using history = await sharedHistory(paths, parseSettings(settings));
  return await publishedBy(await uncorrected(history), history);
}

const steady: Counts = () => ({ 74: 100, 65: 40, 1: 5, 3: 2 });
const mondays = ({ rows }: Awaited<ReturnType<typeof weekOf>>) =>
  rows.filter((row) => row.forecast_date === rows[0]!.forecast_date);

describe("the coming week", () => {
  it("has all 263 zones for the seven days after the newest complete one", async () => {
    const morning = file([
      "lpep_pickup_datetime,PULocationID,fare_amount,total_amount",
      `${dateOf(42)} 00:10:00,74,9,9`,
      `${dateOf(42)} 00:20:00,74,9,9`,
    ]);
    const { rows, summary } = await weekOf([trips(0, 42, steady), morning]);
    expect(summary.origin).toBe(START + 41 * DAY);
    expect(summary.times).toEqual([42, 43, 44, 45, 46, 47, 48].map((day) => START + day * DAY));
    expect(rows.map((row) => row.zone_id)).toEqual(Array.from({ length: 7 * 263 }, (_, at) => (at % 263) + 1));
    const busiest = rows.find((row) => row.zone_id === 74)!;
    expect(busiest.borough).toBe("Manhattan");
    expect(busiest.predicted_trips).toBeCloseTo(100, 1);
    expect(busiest.predicted_revenue).toBeCloseTo(2000, 0);
  });

  it("covers a dropped zone table's zones and boroughs, and no others", async () => {
    const table = file([
      "LocationID,Borough,Zone",
      "74,North Side,Docks",
      "65,South-Side,Market",
      "300,South-Side,Fields",
    ]);
    const week = await weekOf([table, trips(0, 42, () => ({ 74: 100, 65: 40 }))]);
    expect(week.zones.map(({ zone_id, zone, days }) => [zone_id, zone, Math.round(days[0]!.predicted_trips)])).toEqual([
      [65, "Market", 40],
      [74, "Docks", 100],
      [300, "Fields", 0],
    ]);
    expect(week.summary.areas.map(({ slug }) => slug)).toEqual(["all", "north_side", "south_side"]);
  });

  it("keeps a ZIP code's leading zero, and gives it no borough", async () => {
    const week = await weekOf([trips(0, 42, () => ({ 7002: 30, 10001: 60 }), "zip")]);
    expect(mondays(week).map((row) => [row.zone_id, row.borough, Math.round(row.predicted_trips)])).toEqual([
      ["07002", null, 30],
      ["10001", null, 60],
    ]);
    expect(week.totals.map(({ slug, days }) => [slug, Math.round(days[0]!.predicted_trips)])).toEqual([["all", 90]]);
  });

  it("forecasts a user's own places, even beside a zone table that names none of them", async () => {
    const table = file(["LocationID,Borough,Zone", "74,Manhattan,East Harlem North"]);
    const paths = [table, trips(0, 42, () => ({ "O'Hare": 30, constructor: 60 }), "own")];
    const week = await weekOf(paths, { trips: { places: "own", columns: OWN_COLUMNS } });
    expect(mondays(week).map((row) => [row.zone_id, Math.round(row.predicted_trips)])).toEqual([
      ["O'Hare", 30],
      ["constructor", 60],
    ]);
  });

  it("has null for revenue, never zero, where trips have no fares", async () => {
    const { rows, totals, zones } = await weekOf([trips(0, 42, steady, "forHire")]);
    const amounts = [...rows, ...totals.flatMap(({ days }) => days)];
    expect(
      new Set(amounts.flatMap((each) => [each.predicted_revenue, each.revenue_lower, each.revenue_upper])),
    ).toEqual(new Set([null]));
    expect(new Set(zones.flatMap(({ revenue }) => revenue))).toEqual(new Set([null]));
    expect(rows.find((row) => row.zone_id === 74)!.predicted_trips).toBeCloseTo(100, 1);
  });

  it("is not dragged down by a missing month, and shows its days as null", async () => {
    const { zones } = await weekOf([trips(0, 40, steady), trips(70, 73, steady)]);
    const zone = zones.find(({ zone_id }) => zone_id === 74)!;
    for (const day of zone.days) expect(day.predicted_trips).toBeCloseTo(100, 1);
    expect(zone.trips).toEqual([...Array(40).fill(100), ...Array(30).fill(null), 100, 100, 100]);
  });
});

describe("the lake", () => {
  it("keeps every forecast, serves the newest as latest, and gives back what was served for a span", async () => {
    const lake = folderLake(join(folder, "lake"));
    await using early = await sharedHistory([trips(0, 42, steady)], parseSettings());
    await using late = await sharedHistory([trips(0, 45, steady)], parseSettings());
    for (const [history, version] of [
      [early, "v20240101-1"],
      [late, "v20240101-1"],
      [late, "v20240101-2"],
    ] as const) {
      const stores = { lake, predictions: memoryTable() };
      await forecast.publish!(history, await uncorrected(history, version), { stores } as never);
    }
    const folders = [
      `history/v20240101-1/${dateOf(41)}`,
      `history/v20240101-1/${dateOf(44)}`,
      `history/v20240101-2/${dateOf(44)}`,
      "latest",
      "v20240101-1",
      "v20240101-2",
    ];
    expect((await lake.list("green/predictions/")).map(({ key }) => key)).toEqual(
      folders.flatMap((name) => ["_SUCCESS", "part-00000.parquet"].map((each) => `green/predictions/${name}/${each}`)),
    );
    const part = (name: string) => lake.get(`green/predictions/${name}/part-00000.parquet`);
    expect(await part("latest")).toEqual(await part("v20240101-2"));
    expect(await part("v20240101-1")).toEqual(await part(folders[1]!));

    const served = await forecast.served!(
      late,
      lake,
      { from: START + 46 * DAY, to: START + 47 * DAY },
      (await uncorrected(late)).statistics,
    );
    const own = served.filter(({ place, target }) => place === "74" && target === "revenue");
    expect(own.map(({ version, horizon, prediction }) => [version, horizon, Math.round(prediction)])).toEqual([
      ["v20240101-1", 5, 2000],
      ["v20240101-1", 2, 2000],
      ["v20240101-2", 2, 2000],
    ]);
  });
});

it("is published again when a day is completed, and not for the hours of one that is not", async () => {
  const markOf = async (before: number) => {
    await using history = await sharedHistory([month], parseSettings(), { before: START + before * DAY });
    return await forecast.publishedFrom!(history);
  };
  const month = trips(0, 44, steady);
  expect(await markOf(42.25)).toBe(await markOf(42.75));
  expect(await markOf(42.75)).not.toBe(await markOf(43));
});

describe("a horizon of 120 days", () => {
  const long = parseSettings({ forecast: { horizonDays: 120 } });
  const { stores: tables, items, get } = answering("forecast", "green", "tlc");
  const weekly: Counts = (day) => ({ 74: day % 7 < 5 ? 100 : 50, 65: 40 });

  beforeAll(async () => {
    await using history = await sharedHistory([trips(0, 70, weekly)], long);
    const stores = { lake: folderLake(join(folder, "long")), ...tables };
    await forecast.publish!(history, await uncorrected(history), { stores } as never);
  });

  it("answers from any date, with that date's weekday and a wider interval than next week's", async () => {
    const week = (from?: string) => get("/predictions/manhattan", { zone: "74", from });
    const [near, far] = [await week(), await week(dateOf(140))];
    expect(far).toMatchObject({ data_through: dateOf(69), horizon_days: 120 });
    expect(far.totals.map((day) => day.forecast_date)).toEqual([140, 141, 142, 143, 144, 145, 146].map(dateOf));
    for (const [at, day] of far.totals.entries()) {
      expect(Math.abs(day.predicted_trips / weekly(at)[74]! - 1)).toBeLessThan(0.1);
      expect(day.trips_upper).toBeGreaterThan(near.totals[at]!.trips_upper);
    }
    const zone = await get("/predictions/zones/74", { history_days: 1, from: dateOf(188), days: 7 });
    expect(zone.predictions.map((day) => day.forecast_date)).toEqual([188, 189].map(dateOf));
  });

  it.each([
    [{ from: dateOf(69) }, /Give a day from 2024-05-13 to 2024-09-09/],
    [{ from: dateOf(190) }, /raise forecast.horizonDays/],
  ])("refuses %o", async (asked, message) => {
    await expect(get("/predictions/all", asked)).rejects.toThrow(message);
  });

  it("fits DynamoDB's items, and Lambda's replies with or without compression", async () => {
    const sizes = Object.values(items).flatMap((own) => Object.values(own).map((item) => JSON.stringify(item).length));
    expect(Math.max(...sizes)).toBeLessThan(400_000);

    const whole = await get("/predictions/all", { days: 120 }, { "accept-encoding": "gzip" });
    expect([whole.predictions.length, whole.next_from]).toEqual([120 * 263, undefined]);
    expect(gzipSync(JSON.stringify(whole), { level: 3 }).toString("base64").length).toBeLessThan(6_000_000);

    const parts = [await get("/predictions/all", { days: 120 })];
    while (parts.at(-1)!.next_from)
      parts.push(await get("/predictions/all", { days: 120, from: parts.at(-1)!.next_from }));
    expect(parts).toHaveLength(3);
    for (const part of parts) expect(JSON.stringify({ body: JSON.stringify(part) }).length).toBeLessThan(6_000_000);
    expect(parts.flatMap(({ totals }) => totals)).toEqual(whole.totals);
    expect(parts.flatMap(({ predictions }) => predictions)).toHaveLength(120 * 263);
    expect((await get("/predictions/all", { days: 120, format: "csv" })).trim().split("\n")).toHaveLength(
      1 + 120 * 263,
    );
  });

  it("is not served by a version that was fitted for a week", async () => {
    await using history = await sharedHistory([trips(0, 42, steady)], long);
    const fitted = await uncorrected(history);
    const model = { ...fitted, statistics: { ...fitted.statistics, horizon: 7 } };
    expect((await publishedBy(model, history)).summary.times).toHaveLength(7);
    expect(forecast.comparable!(model.statistics, history)).toBe(false);
  });
});
