import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { baselineTargetModel, estimate } from "../../../core/learning/estimate.ts";
import { listDatasets } from "../../../core/panel/datasets.ts";
import { pendingChanges } from "../../../core/panel/pending.ts";
import { updatePanel } from "../../../core/panel/update.ts";
import { updateMonth } from "../../../core/panel/update-month.ts";
import { panelStep } from "../../../core/pipeline/catch-up.ts";
import { compactDataset } from "../../../core/pipeline/compaction.ts";
import { runJob } from "../../../core/pipeline/jobs.ts";
import { readRun } from "../../../core/pipeline/runs.ts";
import { forecast } from "../../../core/predictors/forecast/index.ts";
import { seededChance } from "../../../core/sample/chance.ts";
import { chunksOf } from "../../../core/stores/batches.ts";
import { lakeRelation } from "../../../core/stores/parquet.ts";
import { DAY, floorTo, formatTime, HOUR, MINUTE, QUARTER_HOUR } from "../../../core/time/clock.ts";
import { at, feed, trip, tripsEvery } from "./feed.ts";

async function pickupsIn(fed, before?) {
  const rows = await fed.rows(
    "buckets",
    "SELECT place, time, pickups, revenue_cents FROM buckets WHERE pickups > 0",
    before,
  );
  return Object.fromEntries(rows.map((row) => [`${row.place} ${row.time}`, [row.pickups, row.revenue_cents]]));
}

function countedPlainly(trips) {
  const buckets = {};
  for (const { pickupPlace, pickupTime, total } of trips) {
    const key = `${pickupPlace} ${floorTo(pickupTime, QUARTER_HOUR)}`;
    const [pickups, cents] = buckets[key] ?? [0, 0];
    buckets[key] = [pickups + 1, cents + Math.round(100 * total)];
  }
  return buckets;
}

describe("however the same trips are cut into files and events, and in whatever order they come", () => {
  const chance = seededChance(5);
  // Across a month's end, with an outage, a stray row, and trips that end on the next day.
  const TRIPS = [
    ...tripsEvery(
      4,
      "2024-01-24",
      "2024-02-04 13:10",
      (time) => time < at("2024-01-27 09:00") || time >= at("2024-01-27 20:00"),
    ).flatMap(({ pickupTime }) =>
      chance.poisson(1) > 0
        ? trip(pickupTime, 2 + chance.poisson(25), ["74", "7", "65"][chance.poisson(1) % 3], 5 + chance.poisson(9))
        : [],
    ),
    trip(at("2024-02-12 08:00")),
  ];

  async function outcome(fed) {
    await using history = await fed.open();
    const { time } = history.watermark();
    const model = {
      version: "v1",
      notice: null,
      statistics: await forecast.fitStatistics(history, time),
      extras: {},
      conformalFactor: () => 1,
      predict: (target, examples) =>
        estimate(target, { ...baselineTargetModel(0.95), members: [] }, examples, undefined),
    };
    await forecast.publish(history, model, fed);
    const published = await lakeRelation(
      fed.stores.lake,
      history.duck,
      ["green/predictions/latest/part-00000.parquet"],
      {
        forecast_date: "DATE",
        zone_id: "BIGINT",
        predicted_trips: "DOUBLE",
        predicted_revenue: "DOUBLE",
        trips_upper: "DOUBLE",
      },
    );
    await history.load("buckets");
    await history.load("trips");
    return {
      watermark: history.watermark(),
      panel: await history.duck.all("FROM buckets ORDER BY ALL"),
      trips: await history.duck.all("SELECT pickup_time, pickup_place, fare FROM trips ORDER BY ALL"),
      forecast: await history.duck.all(`FROM ${published} WHERE predicted_trips > 0 ORDER BY ALL`),
    };
  }

  const piece = fc.record({
    cut: fc.nat(TRIPS.length),
    as: fc.constantFrom("file", "events", "events twice", "both"),
    batch: fc.integer({ min: 150, max: 2000 }),
    order: fc.nat(),
    afterwards: fc.constantFrom("nothing", "update", "compact"),
  });

  it("the panel, the watermark and the forecast end the same", async () => {
    const whole = feed();
    await whole.drop(TRIPS);
    expect(await pickupsIn(whole)).toEqual(countedPlainly(TRIPS));
    const expected = await outcome(whole);
    expect(expected.watermark.complete.map(({ to }) => formatTime(to).slice(5, 13))).toEqual(["01-27 09", "02-04 12"]);
    expect([expected.trips.length, expected.forecast[0].forecast_date]).toEqual([TRIPS.length, at("2024-02-04")]);

    const property = fc.asyncProperty(
      fc.constantFrom("pickupTime", "dropoffTime"),
      fc.array(piece, { minLength: 2, maxLength: 7 }),
      async (by, given) => {
        const sorted = TRIPS.toSorted((a, b) => a[by] - b[by]);
        const pieces = given.toSorted((a, b) => a.cut - b.cut);
        const startOf = (index) => (index === 0 ? -Infinity : (sorted[pieces[index]?.cut]?.[by] ?? Infinity));
        const fed = feed();
        const deliveries = pieces.map((each, index) => ({
          ...each,
          trips: sorted.filter((one) => one[by] >= startOf(index) && one[by] < startOf(index + 1)),
        }));
        for (const { as, trips, batch, afterwards } of deliveries.sort((a, b) => a.order - b.order)) {
          if (trips.length === 0) continue;
          if (as !== "file") await fed.stream(...chunksOf(trips, batch));
          if (as === "events twice") await fed.stream(...chunksOf(trips.toReversed(), batch + 77));
          if (as === "file" || as === "both") await fed.drop(trips);
          if (afterwards === "compact") await compactDataset("green", fed);
          if (afterwards !== "nothing") await fed.update();
        }
        expect(await outcome(fed)).toEqual(expected);
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 10, endOnFailure: true });
  });
});

describe("a change", () => {
  const STEADY = tripsEvery(1, "2024-01-31 22:00", "2024-02-01 02:00");

  it("by a file supersedes the streamed trips of its time, and no others", async () => {
    const corrected = STEADY.slice(30, 45).map((each) => ({ ...each, total: 12 }));
    const fed = feed();
    await fed.stream(STEADY);
    await fed.update();
    await fed.drop(corrected, "corrected.csv");
    expect(await pickupsIn(fed)).toEqual(countedPlainly([...STEADY.slice(0, 30), ...corrected, ...STEADY.slice(45)]));
    await fed.remove("corrected.csv");
    expect(await pickupsIn(fed)).toEqual(countedPlainly(STEADY));
  });

  it("shows nothing from a backtest's cut-off on", async () => {
    const fed = feed();
    await fed.drop(STEADY);
    expect(await pickupsIn(fed, at("2024-01-31 23:00"))).toEqual(countedPlainly(STEADY.slice(0, 60)));
  });

  it("rewrites only the partitions that it touches, and a closed month is one object", async () => {
    const fed = feed();
    await fed.drop(tripsEvery(10, "2024-01-01", "2024-02-06", (time) => time % DAY < 23 * HOUR));
    await fed.update();
    const partitions = async () => (await fed.panelKeys()).filter((key) => /\/(month|\d{4}-)[^/]*$/.test(key));
    const before = await partitions();
    expect(before).toHaveLength(1 + 5);
    await fed.drop([trip(at("2024-02-03 23:30"), 5, "7")]);
    await fed.update();
    expect((await partitions()).filter((key) => !before.includes(key))).toEqual([
      expect.stringContaining("/2024-02-03-"),
    ]);
    expect(await partitions()).toHaveLength(6);
  });

  it("leaves nothing of a deleted file", async () => {
    const fed = feed();
    await fed.drop(STEADY, "gone.csv");
    await fed.update();
    await fed.remove("gone.csv");
    await fed.update();
    expect((await fed.stores.lake.list("")).map(({ key }) => key)).toEqual(["green/panel/manifest.json"]);
    expect(await listDatasets(fed.stores.catalog)).toEqual([]);
  });

  it("leaves each streamed trip once in the lake after compaction", async () => {
    const fed = feed();
    await fed.stream(STEADY.slice(100), STEADY.slice(0, 150), STEADY.slice(50, 200).reverse());
    await fed.update();
    await compactDataset("green", fed);
    await using history = await fed.open();
    const keys = (await fed.stores.lake.list("green/streamed/")).map(({ key }) => key);
    const kept = await lakeRelation(fed.stores.lake, history.duck, keys, { event_id: "VARCHAR" });
    expect([keys.length, await history.duck.all(`SELECT count(*) AS trips FROM ${kept}`)]).toEqual([
      2,
      [{ trips: 240 }],
    ]);
    expect(await pickupsIn(fed)).toEqual(countedPlainly(STEADY));
  });

  it("of more months than one fan-out takes still has the jobs run at its end", async () => {
    const fed = feed({ predictors: ["profile"] });
    await fed.drop(tripsEvery(720, "2022-01-01", "2024-02-20"));
    const step = { dataset: "green", run: "a run" };
    for (let left = true; left; ) {
      const { months } = await panelStep(step, fed);
      for (const month of months) await panelStep(month, fed);
      left = months.length > 0;
    }
    expect(fed.state.queues.jobsQueue).toContainEqual({ job: "refresh", dataset: "green" });
  });

  it("of many months is left to the workflow, which fans out over them", async () => {
    const trips = tripsEvery(120, "2024-01-01", "2024-06-20");
    const fed = feed({ predictors: ["profile"] });
    await fed.drop(trips);
    await runJob({ job: "describe", dataset: "green" }, fed);
    expect(await fed.panelKeys()).toEqual([]);
    const step = { dataset: "green", run: (await readRun(fed.stores.catalog, "green")).run };
    const { months } = await panelStep(step, fed);
    expect(months).toHaveLength(6);
    await Promise.all(months.map((month) => panelStep(month, fed)));
    expect(await panelStep(step, fed)).toEqual({ count: 0, months: [] });
    expect(fed.state.queues.jobsQueue).toContainEqual({ job: "refresh", dataset: "green" });
    expect([await fed.complete(), await pickupsIn(fed)]).toEqual([
      ["01-01 00:00 to 06-20 00:00"],
      countedPlainly(trips),
    ]);
  });

  it("is not lost wherever its update dies", async () => {
    const calm = feed();
    await calm.stream(STEADY.slice(0, 100));
    await calm.update();
    for (let writes = 0, died = true; died; writes++) {
      const fed = feed();
      await fed.stream(STEADY.slice(0, 100));
      let left = writes;
      const fragile = (store, names) => ({
        ...store,
        ...Object.fromEntries(
          names.map((name) => [
            name,
            (...args) => (left-- > 0 ? store[name](...args) : Promise.reject(new Error("died"))),
          ]),
        ),
      });
      const stores = {
        lake: fragile(fed.stores.lake, ["put", "upload"]),
        catalog: fragile(fed.stores.catalog, ["put", "putMany", "remove"]),
      };
      died = await updatePanel("green", { ...fed, stores }).then(
        () => false,
        () => true,
      );
      await fed.update();
      expect([await fed.panelKeys(), await pendingChanges(fed.stores.catalog, "green")]).toEqual([
        await calm.panelKeys(),
        [],
      ]);
    }
  });
});

describe("readings", () => {
  const START = at("2024-03-04");
  const settings = { roads: { timeZone: "UTC" } };
  const csvOf = (rows) =>
    ["sensor_id,timestamp,speed", ...rows.map(([id, time, speed]) => `${id},${formatTime(time)},${speed}`)].join("\n");

  it("count once, a later file's before an earlier one's, and a file's before the stream's", async () => {
    const fed = feed(settings, "roads");
    const times = [0, 5, 10].map((minutes) => START + minutes * MINUTE);
    const events = times.map((timestamp) => ({ dataset: "roads", sensorId: "a", timestamp, speedMph: 30 }));
    await fed.stream(events, events.slice(1));
    await fed.dropText("a.csv", csvOf(times.slice(0, 2).map((time) => ["a", time, 40])));
    await fed.dropText("b.csv", csvOf([["a", START, 50]]));
    expect(await fed.rows("readings", "SELECT speed FROM readings ORDER BY time")).toEqual(
      [50, 40, 30].map((speed) => ({ speed })),
    );
  });

  it("of a large network are sharded, and a sensor's are read from its shard alone", async () => {
    const fed = feed(settings, "roads");
    await fed.dropText(
      "a.csv",
      csvOf(Array.from({ length: 3000 }, (_, row) => [`s${row % 1500}`, START + Math.floor(row / 1500) * HOUR, 40])),
    );
    await using history = await fed.open();
    const shards = (await fed.panelKeys()).filter((key) => key.includes("/2024-03-04-"));
    expect(shards).toHaveLength(4);
    const sensors = await history.series("readings");
    expect(sensors).toHaveLength(1500);
    await fed.stores.lake.remove(shards.slice(1));
    const rows = await history.cellsOf(
      "readings",
      sensors.slice(0, 300).map(({ id }) => id),
      { from: START, to: START + DAY },
    );
    expect(await history.duck.all(`SELECT count(*) AS readings FROM ${rows}`)).toEqual([{ readings: 600 }]);
  });

  it("are taken in over several calls where one runs out of time", async () => {
    const fed = feed(settings, "roads");
    await fed.dropText("a.csv", csvOf([0, 1, 2].map((day) => ["a", START + day * DAY, 40 + day])));
    // As if the file were large, so that its days are built one at a time.
    Object.values(fed.state.catalog.file)[0].source.rows_kept = 9e6;
    await updateMonth({ dataset: "roads", table: "readings", month: "2024-03" }, fed, 0);
    expect((await pendingChanges(fed.stores.catalog, "roads")).map(({ day }) => day)).toEqual([
      START + DAY,
      START + 2 * DAY,
    ]);
    expect(await fed.rows("readings", "SELECT speed FROM readings ORDER BY time")).toEqual(
      [40, 41, 42].map((speed) => ({ speed })),
    );
  });
});
