import { describe, expect, it } from "vitest";
import type { History } from "../../../../core/panel/history.ts";
import { DEMAND_LOG } from "../../../../core/predictors/demand/files.ts";
import { demand as predictor } from "../../../../core/predictors/demand/index.ts";
import { folderLake } from "../../../../core/stores/folder-lake.ts";
import { memoryTable } from "../../../../core/stores/memory-table.ts";
import { lakeRelation } from "../../../../core/stores/parquet.ts";
import { DAY, formatTime, HOUR, hourOf, QUARTER_HOUR } from "../../../../core/time/clock.ts";
import { answering } from "../../series/answering.ts";
import { at, baselineModel, countsFile, countsHistory, historyOf, newModel, scratchFolder, ZONES } from "./counts.ts";

// Zone 4 is the busier in the morning, and zone 40 from noon on.
const demand = { 4: (local) => 100 - 3 * hourOf(local), 40: (local) => 30 + 3 * hourOf(local) };

/** The API once demand is published, and the rows of its Parquet files. */
async function publishedFrom(history: History) {
  const [{ dataset, duck }, lake] = [history, folderLake(await scratchFolder())];
  const { stores, get } = answering("demand", dataset);
  await predictor.publish!(history, await newModel(history), { stores: { ...stores, lake } } as never);
  const filed = async (folder: string, columns) => {
    const keys = (await lake.list(`${dataset}/${folder}/`)).map(({ key }) => key);
    return duck.all(`FROM ${await lakeRelation(lake, duck, keys, columns)}`);
  };
  return { get, filed, rows: await filed("demand-predictions", DEMAND_LOG.columns(history.places)) };
}
const refreshed = async (from: string, to: string, zones = demand) =>
  publishedFrom(await countsHistory(from, to, zones));

describe("a refresh", () => {
  it("predicts every zone for the 24 hours after the newest complete one", async () => {
    const { rows, get } = await refreshed("2024-01-01", "2024-01-29 09:00");
    const { data_through, predictions, actuals } = await get("/demand/4");
    expect(data_through).toBe("2024-01-29 08:00:00");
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
    expect(predictions).toMatchObject(
      own.map(({ hour, median, lower, upper }) => ({
        zone: "Zone 4",
        borough: "Queens",
        hour: formatTime(hour),
        median,
        lower,
        upper,
      })),
    );
    expect(actuals).toEqual(own.map(({ hour }) => ({ hour: formatTime(hour - DAY), trips: demand[4](hour) })));
  });

  it("is archived with the quantiles that the API reads", async () => {
    const { get, filed } = await refreshed("2024-01-01", "2024-01-03");
    const archived = await filed("series-predictions/predictor=demand", {
      series_id: "VARCHAR",
      prediction: "DOUBLE",
      quantiles: "DOUBLE[]",
    });
    const { predictions } = await get("/demand/4", { quantiles: "0.01,0.99" });
    expect(
      archived
        .filter(({ series_id }) => series_id === "4")
        .map(({ prediction, quantiles }) => [prediction, Math.round(quantiles[0]), Math.round(quantiles[14])]),
    ).toEqual(predictions.map((row) => [row.predicted_trips, row["q0.01"], row["q0.99"]]));
  });

  it("ranks each hour's zones on their own", async () => {
    const { get } = await refreshed("2024-01-01", "2024-01-29 09:00");
    const busiest = async (hour) =>
      (await get("/demand/top", { hour, limit: 2 })).predictions.map(({ zone_id }) => zone_id);
    expect([await busiest(9), await busiest(18)]).toEqual([
      [4, 40],
      [40, 4],
    ]);
  });

  it("skips the hour that spring's clock change loses, and still gives 24", async () => {
    const { predictions } = await (await refreshed("2024-02-01", "2024-03-10")).get("/demand/4");
    const hours = predictions.map(({ hour }) => at(hour));
    expect(hours.map(hourOf)).toEqual([0, 1, ...Array.from({ length: 21 }, (_, hour) => hour + 3), 0]);
    expect(predictions.map((row) => row.predicted_trips)).toEqual(hours.map(demand[4]));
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
      baselineModel().statistics,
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
    const { predictions, actuals, ...about } = await (await publishedFrom(await quarterly())).get("/demand/4");
    const times = Array.from({ length: 192 }, (_, ahead) => at("2024-01-29") + ahead * QUARTER_HOUR);
    expect(about).toMatchObject({ step_minutes: 15, data_through: "2024-01-28 23:45:00" });
    expect(predictions.map((row) => [at(row.hour), row.horizon_hours, row.predicted_trips])).toEqual(
      times.map((time, ahead) => [time, (ahead + 1) / 4, quarters[4](time)]),
    );
    expect(actuals.map(({ trips }) => trips)).toEqual(times.slice(0, 96).map(quarters[4]));
  });

  it("gives way to the step of hourly counts", async () => {
    const hourly = await historyOf([await countsFile("2024-01-01", "2024-01-29", demand)], undefined, settings);
    const { step_minutes, predictions } = await (await publishedFrom(hourly)).get("/demand/4");
    expect([step_minutes, predictions.length]).toEqual([60, 48]);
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
