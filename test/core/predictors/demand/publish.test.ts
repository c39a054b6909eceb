import { describe, expect, it } from "vitest";
import { memoryTable } from "../../../../bench/harness/memory-table.ts";
import { type HourPage, hourPage, type ZonePage, zonePage } from "../../../../core/predictors/demand/pages.ts";
import { publishDemand, servedDemand } from "../../../../core/predictors/demand/publish.ts";
import { loadNewest, refresh } from "../../../../core/predictors/demand/refresh.ts";
import { folderLake } from "../../../../core/stores/folder-lake.ts";
import { DAY, formatTime, HOUR, hourOf } from "../../../../core/time/clock.ts";
import { at, baselineModel, countsFile, countsHistory, historyOf, scratchFolder, ZONES } from "./counts.ts";

// Zone 4 is the busier in the morning, and zone 40 from noon on.
const demand = { 4: (local) => 100 - 3 * hourOf(local), 40: (local) => 30 + 3 * hourOf(local) };

async function refreshed(from: string, to: string, zones = demand) {
  const history = await countsHistory(from, to, zones);
  return refresh((await loadNewest(history))!, baselineModel(), history.places);
}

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
      (pages[hourPage(horizon)] as HourPage).ranked.slice(0, 2).map(({ zone_id }) => zone_id);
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
      publishDemand(await historyOf([path], at(end)), baselineModel(version), {
        stores: { lake, predictions },
      } as never);
    await publish("2024-01-20", "v1");
    await publish("2024-01-29", "v1");
    await publish("2024-01-29", "v1");
    await publish("2024-01-29 23:00", "v2");

    const served = await servedDemand(await historyOf([path]), lake, {
      from: at("2024-01-29"),
      to: at("2024-01-29") + DAY,
    });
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
