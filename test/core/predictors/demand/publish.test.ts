import { describe, expect, it } from "vitest";
import type { History } from "../../../../core/panel/history.ts";
import { demand as predictor } from "../../../../core/predictors/demand/index.ts";
import {
  demandPublication,
  type RankingPage,
  rankingPage,
  type ZonePage,
  zonePage,
} from "../../../../core/predictors/demand/pages.ts";
import { DEMAND_LOG, demandRows } from "../../../../core/predictors/demand/records.ts";
import { folderLake } from "../../../../core/stores/folder-lake.ts";
import { memoryTable } from "../../../../core/stores/memory-table.ts";
import { putRows } from "../../../../core/stores/parquet.ts";
import { DAY, formatTime, HOUR, hourOf, QUARTER_HOUR } from "../../../../core/time/clock.ts";
import {
  at,
  baselineModel,
  countsFile,
  countsHistory,
  historyOf,
  newModel,
  refreshNow,
  scratchFolder,
  ZONES,
} from "./counts.ts";

// Zone 4 is the busier in the morning, and zone 40 from noon on.
const demand = { 4: (local) => 100 - 3 * hourOf(local), 40: (local) => 30 + 3 * hourOf(local) };

async function publishedFrom(history: History) {
  const refresh = await refreshNow(history);
  return { rows: [...demandRows(refresh.predicted, refresh)], ...demandPublication(refresh) };
}
const refreshed = async (from: string, to: string, zones = demand) =>
  publishedFrom(await countsHistory(from, to, zones));

describe("a refresh", () => {
  it("predicts every zone for the 24 hours after the newest complete one", async () => {
    const { rows, summary, pages } = await refreshed("2024-01-01", "2024-01-29 09:00");
    expect(formatTime(summary.data_through)).toBe("2024-01-29 08:00:00");
    expect(rows).toHaveLength(ZONES.length * 24);
    const own = rows.filter(({ zone_id }) => zone_id === 4);
    expect(own.map(({ hour, horizon_hours, predicted_trips }) => [hour, horizon_hours, predicted_trips])).toEqual(
      Array.from({ length: 24 }, (_, ahead) => at("2024-01-29 09:00") + ahead * HOUR).map((hour, ahead) => [
        hour,
        ahead + 1,
        demand[4](hour),
      ]),
    );
    expect(
      rows.every(
        ({ lower, predicted_trips, upper }) => lower >= 0 && lower <= predicted_trips && predicted_trips < upper,
      ),
    ).toBe(true);
    expect(pages[zonePage(4)]).toMatchObject({
      zone: "Zone 4",
      borough: "Queens",
      actual: summary.past_hours.map(demand[4]),
    });
  });

  it("ranks each hour's zones on their own", async () => {
    const { pages } = await refreshed("2024-01-01", "2024-01-29 09:00");
    const busiest = (horizon) =>
      (pages[rankingPage(horizon)] as RankingPage).ranked.slice(0, 2).map(({ zone_id }) => zone_id);
    expect([busiest(1), busiest(10)]).toEqual([
      [4, 40],
      [40, 4],
    ]);
  });

  it("skips the hour that spring's clock change loses, and still gives 24", async () => {
    const { summary, pages } = await refreshed("2024-02-01", "2024-03-10");
    expect(summary.hours.map(hourOf)).toEqual([0, 1, ...Array.from({ length: 21 }, (_, hour) => hour + 3), 0]);
    expect((pages[zonePage(4)] as ZonePage).coming.map((trips) => trips.predicted_trips)).toEqual(
      summary.hours.map(demand[4]),
    );
  });

  it("answers from half a day of data", async () => {
    const { rows } = await refreshed("2024-01-01", "2024-01-01 12:00", { 4: () => 50, 40: () => 50 });
    expect(rows.filter(({ zone_id }) => zone_id === 4).map((row) => row.predicted_trips)).toEqual(Array(24).fill(50));
  });

  it("keeps a user's own ids as text", async () => {
    const { rows } = await refreshed("2024-01-01", "2024-01-03", { "dock 7": () => 50, "007": () => 50 } as never);
    expect(new Set(rows.map(({ zone_id }) => zone_id))).toEqual(new Set(["007", "dock 7"]));
  });
});

describe("what was served", () => {
  it("is read back from the lake once, as it was given at the time", async () => {
    const lake = folderLake(await scratchFolder());
    const predictions = memoryTable();
    const path = await countsFile("2024-01-01", "2024-02-01", demand);
    const publish = async (end, version) =>
      predictor.publish!(await historyOf([path], at(end)), baselineModel(version), {
        stores: { lake, predictions },
      } as never);
    await publish("2024-01-20", "v1");
    await publish("2024-01-29", "v1");
    await publish("2024-01-29", "v1");
    await publish("2024-01-29 23:00", "v2");

    const served = await predictor.served!(
      await historyOf([path]),
      lake,
      { from: at("2024-01-29"), to: at("2024-01-29") + DAY },
      null,
    );
    expect(
      served
        .filter(({ place }) => place === "4")
        .map(({ version, time, horizon, prediction }) => [version, hourOf(time), horizon, prediction]),
    ).toEqual([
      ["v1", 0, 1, 100],
      ["v1", 2, 3, 94],
      ["v1", 23, 24, 31],
      ["v2", 23, 1, 31],
    ]);
  });
});

describe("a step of a quarter hour", () => {
  const settings = { demand: { stepMinutes: 15, horizonHours: 48 } } as const;
  const quarters = { 4: (local) => 10 + 4 * hourOf(local) };
  const quarterly = async () =>
    historyOf([await countsFile("2024-01-01", "2024-01-29", quarters, QUARTER_HOUR)], undefined, settings);

  it("predicts each quarter of the horizon, and keeps a day of actual values", async () => {
    const { summary, pages } = await publishedFrom(await quarterly());
    const times = Array.from({ length: 192 }, (_, ahead) => at("2024-01-29") + ahead * QUARTER_HOUR);
    expect(summary).toMatchObject({ step_minutes: 15, data_through: at("2024-01-28 23:45"), hours: times });
    const { coming, actual } = pages[zonePage(4)] as ZonePage;
    expect(coming.map((trips) => trips.predicted_trips)).toEqual(times.map(quarters[4]));
    expect(actual).toEqual(times.slice(0, 96).map(quarters[4]));
  });

  it("gives way to the step of hourly counts", async () => {
    const hourly = await historyOf([await countsFile("2024-01-01", "2024-01-29", demand)], undefined, settings);
    const { summary } = await publishedFrom(hourly);
    expect([summary.step_minutes, summary.hours.length]).toEqual([60, 48]);
  });

  it("leaves an hourly version serving by the hour, and neither the gate nor monitoring mixes the two", async () => {
    const [history, lake] = [await quarterly(), folderLake(await scratchFolder())];
    const [hourly, fine] = [baselineModel("hourly"), await newModel(history, "fine")];
    expect([hourly, fine].map(({ statistics }) => predictor.comparable!(statistics, history))).toEqual([false, true]);
    for (const model of [hourly, fine])
      await predictor.publish!(history, model, { stores: { lake, predictions: memoryTable() } } as never);
    const servedLike = async ({ statistics }) =>
      (await predictor.served!(history, lake, { from: at("2024-01-29"), to: at("2024-01-29 01:00") }, statistics))
        .filter(({ place }) => place === "4")
        .map(({ version, time, horizon, prediction }) => [version, hourOf(time), horizon, prediction]);
    expect(await servedLike(hourly)).toEqual([["hourly", 0, 1, 10 + 11 + 12 + 13]]);
    expect(await servedLike(fine)).toEqual([["fine", 0.75, 1, 13]]);
  });
});

it("reads a logged file that has no columns of minutes as hourly", async () => {
  const [history, lake] = [await countsHistory("2024-01-01", "2024-01-03", demand), folderLake(await scratchFolder())];
  const { horizon_minutes: _horizon, step_minutes: _step, ...columns } = DEMAND_LOG.columns("tlc");
  const hour = at("2024-01-02 02:00");
  const row = { zone_id: 4, hour, horizon_hours: 3, predicted_trips: 5, lower: 1, upper: 9, model_version: "v1" };
  await putRows(lake, history.duck, `${history.dataset}/demand-predictions/day=2024-01-01/23-v1.parquet`, columns, [
    row,
  ]);
  expect(await predictor.served!(history, lake, { from: hour, to: hour + HOUR }, null)).toEqual([
    { version: "v1", target: "trips", place: "4", time: hour, horizon: 3, prediction: 5, lower: 1, upper: 9 },
  ]);
});
