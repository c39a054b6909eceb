import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { viewDatasets } from "../../../core/api/views/datasets.ts";
import { counts } from "../../../core/kinds/counts.ts";
import { KINDS } from "../../../core/kinds/index.ts";
import { measureOf } from "../../../core/kinds/measure.ts";
import { readings } from "../../../core/kinds/readings.ts";
import { trips } from "../../../core/kinds/trips.ts";
import { fileKey, indexFile } from "../../../core/panel/catalog.ts";
import { readDense } from "../../../core/panel/dense.ts";
import { storeFile } from "../../../core/panel/store-file.ts";
import { keepStreamed } from "../../../core/panel/streamed.ts";
import { compactDataset } from "../../../core/pipeline/compaction.ts";
import { runJob } from "../../../core/pipeline/jobs.ts";
import { newLayout } from "../../../core/series/layout.ts";
import { newestFrame } from "../../../core/series/load.ts";
import { openDuck } from "../../../core/stores/duck.ts";
import { tableOf } from "../../../core/stores/parquet.ts";
import { DAY, formatTime, HOUR, MINUTE } from "../../../core/time/clock.ts";
import { at, feed, tripsEvery } from "./feed.ts";

const START = at("2024-03-04");
const MISSING = Number.NaN;

async function denseOf(history, measures, step, to) {
  const { series } = await readDense(history, { measures, step, spans: [{ from: START, to }] });
  return Object.fromEntries([...series].map(([id, arrays]) => [id, arrays.map((values) => [...values])]));
}

describe("a kind of levels that is only declared", () => {
  const levels = {
    name: "levels",
    columns: { place: "VARCHAR", time: "TIMESTAMP", timestamp: "BIGINT", bikes: "BIGINT" },
    series: "place",
    time: "time",
    identity: ["place", "timestamp"],
    rules: {},
    cadence: "rounds",
    latenessMinutes: () => 0,
    measures: { bikes: measureOf("bikes", { combine: "last", absent: "missing", bounds: [0, 20], whole: true }) },
  };
  beforeAll(() => void KINDS.push(levels));
  afterAll(() => void KINDS.pop());

  const row = (place, minutes, bikes) => {
    const time = START + minutes * MINUTE;
    return { place, time, timestamp: time, bikes };
  };
  /** Every 20 minutes to 04:00. One station stands empty, and one fills up and misses its second hour. */
  const POLLS = Array.from({ length: 13 }, (_, poll) => [
    row("empty", 20 * poll, 0),
    row("faulty", 20 * poll, poll === 2 ? 999 : 5),
    ...(poll >= 3 && poll < 6 ? [] : [row("filling", 20 * poll, poll)]),
  ]).flat();

  async function streamed() {
    const fed = feed({}, "docks");
    await using duck = await openDuck();
    const source = { dataset: "docks", table: "levels", time_zone: "UTC", places: "own" };
    for (const batch of [POLLS.slice(10), POLLS.slice(0, 20)]) await keepStreamed(fed, duck, source, batch);
    return fed;
  }

  /** As ingest does, once intake has made clean rows. */
  async function dropRows({ stores }, rows) {
    await using duck = await openDuck();
    await tableOf(duck, "kept", levels.columns, rows);
    const [first, last] = [rows[0], rows.at(-1)].map(({ time }) => formatTime(time));
    const summary = { kind: "levels", dataset: "docks", rows_read: rows.length, rows_kept: rows.length, first, last };
    const stored = await storeFile(stores.lake, duck, summary, "docks.csv", "id");
    const source = { ...summary, ...stored, key: "docks.csv", id: "id", sha256: "hash", dropped_at: 0 };
    const record = { key: source.key, source, retired: [] };
    await stores.catalog.put({ ...fileKey(source.key), ...record });
    await indexFile(stores.catalog, record);
  }

  it("gives each step's last level, with zero a value and a missed or impossible one missing", async () => {
    const fed = await streamed();
    await dropRows(fed, [row("filling", 160, 19)]);
    await using history = await fed.open();
    expect(await denseOf(history.on("levels"), [levels.measures.bikes], HOUR, START + 5 * HOUR)).toEqual({
      empty: [[0, 0, 0, 0, MISSING]],
      faulty: [[MISSING, 5, 5, 5, MISSING]],
      filling: [[2, MISSING, 19, 11, MISSING]],
    });
  });

  it("is compacted and refreshed by the jobs, and shown with its watermark", async () => {
    const fed = await streamed();
    await compactDataset("docks", fed);
    await runJob({ job: "streamed", dataset: "docks", table: "levels" }, fed);
    expect(await fed.stores.lake.list("docks/streamed/levels/")).toHaveLength(1);
    expect(await viewDatasets(fed)).toMatchObject([
      {
        kinds: ["levels"],
        watermark: "2024-03-04 04:00:00",
        waiting_for: "Waiting for levels from 2024-03-04 05:00 on to complete the hour from 04:00.",
      },
    ]);
    expect(await fed.rows("levels", "SELECT count(*) AS polls FROM levels")).toEqual([{ polls: POLLS.length }]);
  });

  it("reaches the features of a predictor that learns from it", async () => {
    await using history = await (await streamed()).open();
    const declared = { name: "stock", learnsFrom: ["levels"], targets: levels.measures, step: HOUR, horizon: 2 };
    const frame = await newestFrame(declared, history, newLayout(declared, history, 0));
    expect(frame.series.map(({ place }) => place)).toEqual(["empty", "faulty", "filling"]);
    const past = frame.viewAt(frame.newest).of("bikes", 2);
    expect([3, 2, 1, 0].map((back) => past.at(frame.newest - back))).toEqual([2, MISSING, 8, 11]);
  });
});

it("weighs a step's speeds by volume, and leaves a silent sensor's missing", async () => {
  const fed = feed({ roads: { timeZone: "UTC" } }, "roads");
  const reading = (sensorId, minutes, speedMph, volume?) => ({
    ...{ dataset: "roads", sensorId, speedMph, volume },
    timestamp: START + minutes * MINUTE,
  });
  const steady = Array.from({ length: 27 }, (_, round) => reading("steady", 5 * round, round % 2 ? 40 : 60));
  await fed.stream([...steady, reading("counted", 0, 20, 3), reading("counted", 30, 60, 1)]);
  await using history = await fed.open();
  expect(await denseOf(history.on("readings"), [readings.measures.speed], HOUR, START + 2 * HOUR)).toEqual({
    counted: [[30, MISSING]],
    steady: [[50, 50]],
  });
});

it("continues counts with trips, and has no drop-offs or fares for the days that were only counted", async () => {
  const fed = feed();
  const hours = Array.from({ length: 48 }, (_, hour) => `${formatTime(START + hour * HOUR)},74,5`);
  await fed.dropText("dataset=green/counts.csv", ["timestamp,zone_id,demand", ...hours].join("\n"));
  await fed.drop(tripsEvery(15, "2024-03-06", "2024-03-07"));
  await using history = await fed.open();
  const measures = [counts.measures.count, trips.measures.dropoffs, { sql: "sum(revenue_cents) / 100" }];
  expect(await denseOf(history, measures, DAY, START + 3 * DAY)).toEqual({
    41: [
      [0, 0, 0],
      [MISSING, MISSING, 96],
      [MISSING, MISSING, 0],
    ],
    74: [
      [120, 120, 96],
      [MISSING, MISSING, 0],
      [MISSING, MISSING, 960],
    ],
  });
});
