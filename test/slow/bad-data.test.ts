// Faults in the newest three days of a feed, each through ingest, the panel, real fits, the gate and the API.
import { mkdtempDisposableSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { readAliases, readIntended } from "../../core/registry/aliases.ts";
import { cachedModels } from "../../core/registry/models.ts";
import { gapsBetween, inBoth, startFeed } from "./bad-data/feeds.ts";

const replacing = (columns) => `SELECT * REPLACE (${columns}) FROM newest`;
/** The first five hours become the last, so that the feed ends when the undisturbed one does. */
const shifted = (...times) =>
  replacing(times.map((time) => `${time} + to_hours(if(${times[0]} < '2025-06-28 05:00', 67, -5)) AS ${time}`).join());

/** The fault, the rows that show it, and what the user is told. */
const FAULTS = {
  trips: [
    [
      "amounts in another unit",
      replacing("fare_amount / 10 AS fare_amount, total_amount / 10 AS total_amount"),
      /typical fare is 1\.\d\d, where about 1\d\.\d\d was expected/,
    ],
    [
      "half the places missing",
      "FROM newest WHERE hash(PULocationID) % 2 = 0",
      /Nothing came from \d+ of the \d+ places/,
    ],
    [
      "a clock shifted by hours",
      shifted("lpep_pickup_datetime", "lpep_dropoff_datetime"),
      /5 hours earlier than expected/,
    ],
  ],
  readings: [
    ["speeds in another unit", replacing("speed * 0.44704 AS speed"), /free-flow speed is \d+\.\d\d mph, where about/],
    ["half the sensors missing", "FROM newest WHERE sensor_id < 'SAMPLE_102'", /Nothing came from 4 of the 8 sensors/],
    ["a clock shifted by hours", shifted("timestamp"), /5 hours earlier/],
    [
      "a stuck sensor",
      replacing("CASE WHEN sensor_id = 'SAMPLE_101_1' THEN 12.5 ELSE speed END AS speed"),
      /Sensor SAMPLE_101_1 gave one speed/,
    ],
  ],
};

/** No such row counts, so the reader sets them aside before any check sees them. */
const ZEROS = {
  trips: [replacing("0.0 AS fare_amount, 0.0 AS total_amount"), /100% of the rows were set aside as fare_not_positive/],
  readings: [replacing("0.0 AS speed"), /100% of the rows were set aside as \w*speed/],
};

/** The alarm's metric. The round's jobs are left undone. */
async function heldDatasets({ host }) {
  const metrics = await host.invoke("schedule");
  host.state.queues.jobsQueue.length = 0;
  return metrics.heldDatasets;
}

const scratch = mkdtempDisposableSync(join(tmpdir(), "streetcast-test-"));
afterAll(() => scratch.remove());

describe.each(["trips", "readings"])("a feed of %s", (kind) => {
  let feed;
  let undisturbed;

  async function expectAnswersWithin(bound, pipeline) {
    const gaps = gapsBetween(await feed.answersOf(pipeline), undisturbed.answers);
    for (const [predictor, gap] of Object.entries(gaps)) expect.soft(gap, predictor).toBeLessThanOrEqual(bound);
  }

  async function expectUndisturbed(pipeline) {
    await pipeline.settle();
    expect(await feed.stateOf(pipeline)).toEqual(undisturbed.state);
    await expectAnswersWithin(0, pipeline);
    expect(await heldDatasets(pipeline)).toBe(0);
  }

  async function expectTold(pipeline, cause) {
    const { held, serving } = await feed.stateOf(pipeline);
    expect(held.map(({ reason }) => reason)).toContainEqual(expect.stringMatching(cause));
    expect(serving.filter(({ notice }) => notice)).toEqual([]);
    expect(await heldDatasets(pipeline)).toBe(1);
  }

  beforeAll(async () => {
    feed = await startFeed(kind, join(scratch.path, kind));
    const pipeline = feed.fresh();
    await feed.drop(pipeline, "newest", "FROM newest");
    await pipeline.settle();
    undisturbed = { state: await feed.stateOf(pipeline), answers: await feed.answersOf(pipeline) };
  });

  it("holds nothing while it is undisturbed, and serves models of all its days", () => {
    const { held, serving } = undisturbed.state;
    expect(held).toEqual([]);
    expect(serving).toHaveLength(feed.predictors.length);
    for (const { notice, through } of serving) expect([notice, through >= "2025-06-30"]).toEqual([null, true]);
  });

  it.each(FAULTS[kind])("outlasts %s", async (_, rows, cause) => {
    const pipeline = feed.fresh();
    await feed.drop(pipeline, "newest", rows);
    await pipeline.settle();
    await expectTold(pipeline, cause);
    await expectAnswersWithin(0.15, pipeline);

    await feed.drop(pipeline, "newest", "FROM newest");
    await expectUndisturbed(pipeline);
  });

  it("outlasts a file of zeros, answering from the data before it", async () => {
    const [pipeline, [rows, cause]] = [feed.fresh(), ZEROS[kind]];
    const before = await feed.answersOf(pipeline);
    await feed.drop(pipeline, "newest", rows);
    await pipeline.settle();
    expect(JSON.stringify(await pipeline.ask("/files"))).toMatch(cause);
    expect(await heldDatasets(pipeline)).toBe(1);
    const answers = await feed.answersOf(pipeline);
    expect(answers).toEqual(before);
    // Its forecasts begin three days sooner, so no hour of demand is in both.
    const { demand: _, ...gaps } = gapsBetween(answers, inBoth(undisturbed.answers, answers));
    for (const [predictor, gap] of Object.entries(gaps)) expect.soft(gap, predictor).toBeLessThanOrEqual(0.15);

    await feed.drop(pipeline, "newest", "FROM newest");
    await expectUndisturbed(pipeline);
  });

  it("outlasts the same rows under another name", async () => {
    const pipeline = feed.fresh();
    await feed.drop(pipeline, "newest", "FROM newest");
    await feed.drop(pipeline, "again", "FROM newest ORDER BY ALL DESC");
    await pipeline.settle();
    // A reading is known by its sensor and time, so files of readings may overlap.
    if (kind === "readings") {
      expect(JSON.stringify(await pipeline.ask("/files"))).toMatch(
        /same days as [^"]*newest.parquet.*later file's counts/,
      );
      return expectUndisturbed(pipeline);
    }
    await expectTold(pipeline, /again.parquet has the same rows as .*newest.parquet/);
    await expectAnswersWithin(0.15, pipeline);

    await feed.remove(pipeline, "again");
    await expectUndisturbed(pipeline);
  });

  it("keeps a fitted model serving through an upload during training", async () => {
    const pipeline = feed.fresh();
    const time = kind === "trips" ? "lpep_pickup_datetime" : "timestamp";
    await feed.drop(pipeline, "newest", `FROM newest WHERE ${time} < '2025-06-30'`);
    pipeline.gate = async ({ run }) => {
      await feed.drop(pipeline, "last", `FROM newest WHERE ${time} >= '2025-06-30'`);
      await run();
      expect((await feed.stateOf(pipeline)).serving.filter(({ notice }) => notice)).toEqual([]);
    };
    await pipeline.settle();
    expect(await feed.stateOf(pipeline)).toEqual(undisturbed.state);
    await expectAnswersWithin(0.15, pipeline);
  });

  it("decides nothing while the store fails under the champion, and goes on when it is back", async () => {
    const pipeline = feed.fresh();
    const { services } = pipeline;
    const { lake, catalog } = services.stores;
    const tried = [];
    pipeline.gate = async ({ input: step, run }) => {
      const before = await readAliases(catalog, step);
      const get = (key) => (key.includes(`/${before.prod}/`) ? Promise.reject(new Error("S3 is down")) : lake.get(key));
      const stores = { ...services.stores, lake: { ...lake, get } };
      await expect(run({ ...services, stores, models: cachedModels(stores, services.log) })).rejects.toThrow(
        "S3 is down",
      );
      expect(await readIntended(catalog, step)).toMatchObject({ dev: before.dev, prod: before.prod });
      tried.push(step.predictor);
      await run();
    };
    await feed.drop(pipeline, "newest", "FROM newest");
    await expectUndisturbed(pipeline);
    expect(tried.toSorted()).toEqual(feed.predictors.toSorted());
  });

  if (kind === "trips")
    it.each([true, false])("with monitoring.rollBack %s, deals with a version that is worse live", async (rollBack) => {
      const pipeline = feed.fresh({ predictors: ["fare"], monitoring: { rollBack } });
      const fares = async () => (await pipeline.ask("/models?predictor=fare")).models[0];
      const { version: sound } = await fares();
      // A surcharge that passes the data checks, is taken for a new tariff, and then ends.
      const surcharged = replacing("1.25 * fare_amount AS fare_amount");
      await feed.drop(pipeline, "dear", `${surcharged} WHERE lpep_pickup_datetime < '2025-06-30'`);
      await pipeline.settle();
      const { version: misled } = await fares();
      expect(misled).not.toBe(sound);

      await feed.drop(pipeline, "last", "FROM newest WHERE lpep_pickup_datetime >= '2025-06-30'");
      await pipeline.settle();
      const { moves, live } = await fares();
      const back = moves.filter(({ from, to }) => from === misled && to === sound).map(({ why }) => why);
      expect(back).toEqual(rollBack ? [expect.stringMatching(/clearly worse .*MAE [\d.]+ live, where/)] : []);
      expect(live.signals.map(({ detail }) => detail)).toEqual(back);
    });
});
