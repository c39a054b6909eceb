import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseSettings, type SettingsInput } from "../../../../core/config/settings.ts";
import { baselineTargetModel, estimate } from "../../../../core/learning/estimate.ts";
import type { Model } from "../../../../core/learning/model.ts";
import type { History } from "../../../../core/panel/history.ts";
import { historyOfFiles } from "../../../../core/panel/local.ts";
import { servedIn, writeLakeFiles } from "../../../../core/predictors/forecast/lake-files.ts";
import { comingWeek } from "../../../../core/predictors/forecast/publish.ts";
import { type ForecastStatistics, fitStatistics } from "../../../../core/predictors/forecast/statistics.ts";
import { folderLake } from "../../../../core/stores/folder-lake.ts";
import { DAY } from "../../../../core/time/clock.ts";
import { type Counts, dateOf, OWN_COLUMNS, START, town } from "./town.ts";

const { folder, file, trips } = town();

/** A model that leaves the smoothed forecast as it is, as validation often chooses. */
async function uncorrected(history: History, version = "v20240101-1"): Promise<Model<ForecastStatistics>> {
  const fitted = { ...baselineTargetModel(0.95), members: [] };
  return {
    version,
    notice: null,
    statistics: await fitStatistics(history, START),
    extras: {},
    fittedThrough: START,
    conformalFactor: 1,
    predict: (targetModel, examples) => estimate(targetModel, fitted, examples, () => Promise.reject()),
  };
}

async function weekOf(paths: string[], settings: SettingsInput = {}) {
  await using history = await historyOfFiles(paths, parseSettings(settings));
  return (await comingWeek(history, await uncorrected(history)))!;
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
    expect(summary.data_through).toBe(dateOf(41));
    expect(summary.dates).toEqual([42, 43, 44, 45, 46, 47, 48].map(dateOf));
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
    await using early = await historyOfFiles([trips(0, 42, steady)], parseSettings());
    await using late = await historyOfFiles([trips(0, 45, steady)], parseSettings());
    for (const [history, version] of [
      [early, "v20240101-1"],
      [late, "v20240101-1"],
      [late, "v20240101-2"],
    ] as const) {
      const week = (await comingWeek(history, await uncorrected(history, version)))!;
      await writeLakeFiles(lake, history, week.summary, week.rows);
    }
    const folders = [
      `history/v20240101-1/${dateOf(41)}`,
      `history/v20240101-1/${dateOf(44)}`,
      `history/v20240101-2/${dateOf(44)}`,
      "latest",
      "v20240101-1",
      "v20240101-2",
    ];
    expect((await lake.list("green/")).map(({ key }) => key)).toEqual(
      folders.flatMap((name) => ["_SUCCESS", "part-00000.parquet"].map((each) => `green/predictions/${name}/${each}`)),
    );
    const part = (name: string) => lake.get(`green/predictions/${name}/part-00000.parquet`);
    expect(await part("latest")).toEqual(await part("v20240101-2"));
    expect(await part("v20240101-1")).toEqual(await part(folders[1]!));

    const served = await servedIn(late, lake, { from: START + 46 * DAY, to: START + 47 * DAY });
    const own = served.filter(({ place, target }) => place === "74" && target === "revenue");
    expect(own.map(({ version, horizon, prediction }) => [version, horizon, Math.round(prediction)])).toEqual([
      ["v20240101-1", 5, 2000],
      ["v20240101-1", 2, 2000],
      ["v20240101-2", 2, 2000],
    ]);
  });
});
