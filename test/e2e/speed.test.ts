import { join } from "node:path";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { SPEED_RECORD, type SpeedRecord } from "../../core/predictors/speed/records.ts";
import type { SensorsAnswer, SpeedsAnswer } from "../../core/predictors/speed/routes.ts";
import { sensorStore } from "../../core/predictors/speed/sensor-store.ts";
import type { SampleFiles } from "../../core/sample/sample-files.ts";
import { openDuck } from "../../core/stores/duck.ts";
import { lakeRelation } from "../../core/stores/parquet.ts";
import type { Stores } from "../../core/stores/stores.ts";
import { MINUTE } from "../../core/time/clock.ts";
import { decodeRecord } from "../core/predictors/speed/avro-reader.ts";
import { startHost, type TestHost } from "../harness/host.ts";
import { trainedSample } from "../harness/trained.ts";

const DATASET = "sample-roads";
const SENSOR = "SAMPLE_101_1";
/** Midnight in Los Angeles, where the dropped file ends and the replayed one begins. */
const CUT = Date.UTC(2025, 6, 1, 7);

let stack: TestHost;
let stores: Stores;
let files: SampleFiles;

beforeAll(async () => {
  stack = await trainedSample();
  files = stack.files;
  stores = stack.session.stores;
});

afterAll(() => stack?.stop());

const eventually = <Value>(check: () => Promise<Value>) => vi.waitFor(check, { timeout: 60_000, interval: 200 });
const get = (path: string) => stack.get(path);
const answer = async <Answer = SpeedsAnswer>(path: string) => (await (await get(path)).json()) as Answer;
const newest = async (id: string) => (await answer(`/speeds/${encodeURIComponent(id)}`)).predictions?.[0];
const event = (sensor_id: string, timestamp: number, speed = 55) =>
  JSON.stringify({ dataset: DATASET, sensor_id, timestamp, speed });
const send = (...texts: string[]) =>
  stores.stream("trafficEvents").put(texts.map((text) => ({ partitionKey: "any", data: Buffer.from(text) })));

/** Versions and the time of predicting aside. */
const comparable = (records: object[]) =>
  (records as SpeedRecord[])
    .map((record) =>
      Object.keys(SPEED_RECORD)
        .flatMap((name) => (/^model_|^prediction_/.test(name) ? [] : record[name as keyof SpeedRecord]))
        .join(),
    )
    .sort();

async function outputStream(): Promise<SpeedRecord[]> {
  await stack.settle();
  return stack.host.state.streams.trafficPredictions.map(({ data }) => decodeRecord(data));
}

it("answers 404 before any file", async () => {
  await using empty = await startHost({ predictors: ["speed"] });
  expect((await empty.get(`/speeds/${SENSOR}`)).status).toBe(404);
});

it("answers from dropped files alone, with each sensor's place", async () => {
  const { predictions, notice, data_through } = await answer(`/speeds/${SENSOR}`);
  expect([notice, data_through]).toEqual([null, "2025-06-30 23:55:00"]);
  expect(predictions.map((record) => (record.target_timestamp - CUT) / MINUTE)).toEqual([10, 25, 55]);
  const { sensors } = await stack.json<SensorsAnswer>("speeds");
  expect(sensors).toMatchObject(Array(4).fill({ latitude: expect.any(Number), longitude: expect.any(Number) }));
  expect((await stack.streetcast("speeds", SENSOR)).stdout).toMatch(/\n15 min +00:10 +\d+\.\d/);
  expect((await stack.streetcast("speeds", "nobody")).code).toBe(2);
});

it("streams the backtest's predictions to the output stream, the lake and the API", async () => {
  const out = join(stack.home, "backtest.parquet");
  await stack.json("replay", files.replay.readings, "--speed", "max");
  await stack.json(
    "backtest",
    "speed",
    files.sensors,
    files.readings,
    files.replay.readings,
    "--from",
    "2025-07-01",
    "--out",
    out,
  );
  await eventually(async () => expect((await newest(SENSOR))?.timestamp).toBe(CUT + 55 * MINUTE));

  await using duck = await openDuck();
  const tested = await duck.all<SpeedRecord>(
    `FROM read_parquet($1) WHERE timestamp >= ${CUT} AND reading_age_minutes = 0`,
    [out],
  );
  const streamed = await outputStream();
  expect(tested.length).toBeGreaterThan(50);
  expect(comparable(streamed)).toEqual(expect.arrayContaining(comparable(tested)));

  const keys = (await stores.lake.list(`${DATASET}/speed-predictions/year=2025/month=07/day=01/`)).map(
    ({ key }) => key,
  );
  expect(comparable(await duck.all(`FROM ${await lakeRelation(stores.lake, duck, keys, SPEED_RECORD)}`))).toEqual(
    comparable(streamed),
  );
  const { predictions } = await answer(`/speeds/${SENSOR}/history`);
  expect(comparable(predictions)).toEqual(comparable(streamed.filter((record) => record.sensor_id === SENSOR)));
});

it("goes on past malformed, repeated, late and far-future events", async () => {
  const before = (await outputStream()).length;
  await send(
    "{",
    event(SENSOR, CUT, -4),
    event(SENSOR, Date.UTC(2099, 0)),
    event(SENSOR, CUT + 55 * MINUTE),
    event(SENSOR, CUT + 2 * MINUTE),
  );
  await send(event(SENSOR, Date.UTC(2025, 11)), event(SENSOR, CUT + 60 * MINUTE, 44));
  await eventually(async () => expect(await newest(SENSOR)).toMatchObject({ timestamp: CUT + 60 * MINUTE, speed: 44 }));
  expect(await outputStream()).toHaveLength(before + 9);
  const setAside = [
    ...(await stores.lake.list("roads/quarantine/")),
    ...(await stores.lake.list(`${DATASET}/quarantine/`)),
  ];
  expect(setAside.filter(({ key }) => key.endsWith(".jsonl"))).toHaveLength(3);
});

it("predicts at once for a new sensor, whatever its name, with a wider interval", async () => {
  const id = "I-5 N? it's #1 100% é";
  await send(event(id, CUT + 60 * MINUTE, 62), event("SAMPLE_101_2", CUT + 60 * MINUTE, 62));
  await eventually(async () => expect((await newest(id))?.sensor_id).toBe(id));
  const widthOf = (record: SpeedRecord | undefined) =>
    record!.confidence_interval_upper - record!.confidence_interval_lower;
  expect(widthOf(await newest(id))).toBeGreaterThan(widthOf(await newest("SAMPLE_101_2")));
});

it("keeps events of a data set that has no model", async () => {
  await send(JSON.stringify({ dataset: "early", sensor_id: "a", timestamp: CUT, speed: 50 }));
  await eventually(async () => expect((await sensorStore(stores, "early", 1).states.get(["a"])).size).toBe(1));
  expect((await stores.lake.list("early/streamed/")).filter(({ key }) => key.endsWith(".parquet"))).toHaveLength(1);
});

it("predicts from a replay of readings that it was trained on", async () => {
  const first = CUT - 5 * 24 * 60 * MINUTE;
  await send(...Array.from({ length: 14 }, (_, step) => event("SAMPLE_101_2", first + step * 5 * MINUTE)));
  await eventually(async () => expect((await newest("SAMPLE_101_2"))?.timestamp).toBe(first + 65 * MINUTE));
});
