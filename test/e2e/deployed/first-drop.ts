import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { GetRecordsCommand, GetShardIteratorCommand, ListShardsCommand } from "@aws-sdk/client-kinesis";
import { ListExecutionsCommand, SFNClient } from "@aws-sdk/client-sfn";
import { beforeAll, expect, it } from "vitest";
import { sessionOn } from "../../../cli/session.ts";
import { seededChance } from "../../../core/sample/chance.ts";
import { type SampleFiles, writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { kinesisClient } from "../../../core/stores/stores.ts";
import { town } from "../../core/predictors/forecast/town.ts";
import { decodeRecord } from "../../core/predictors/speed/avro-reader.ts";
import { commandsWith } from "../../harness/commands.ts";
import type { TestStack } from "../stack.ts";

const SOON = { timeout: 120_000, interval: 250 };
const ZONES = [74, 75, 41];
const SENSORS = [1, 2].map((number) => `SAMPLE_101_${number}`);

/** Each predictor's routes, and the fields of a row that `predict` must give alike. */
const PUBLISHED = {
  forecast: [["/predictions/all"], "forecast_date zone_id predicted_trips trips_lower trips_upper"],
  demand: [["/demand?limit=100"], "hour zone_id predicted_trips lower upper"],
  dropoffs: [ZONES.map((zone) => `/series/dropoffs/${zone}`), "time horizon prediction lower upper"],
  speed: [
    SENSORS.map((id) => `/speeds/${id}`),
    "sensor_id target_timestamp predicted_speed confidence_interval_lower confidence_interval_upper confidence_score",
  ],
} as const;

/** The first drop on a new stack, which runs these predictors, and then its streams. */
export function checkFirstDrop(stack: TestStack): void {
  const { api, stores } = sessionOn(stack);
  const { file, trips } = town();
  const chance = seededChance(1);
  // The town grows, which the baselines are slow to see.
  const counts = (day: number) =>
    Object.fromEntries(ZONES.map((zone, at) => [zone, chance.poisson((20 + 4 * day) * (1 + at))]));
  const zones = file(["LocationID,Borough,Zone", ...ZONES.map((zone) => `${zone},Manhattan,Zone ${zone}`)]);
  const townFiles = [zones, ...[0, 14, 28].map((day) => trips(day, day + 14, counts, "forHire"))];
  let roads: SampleFiles;

  beforeAll(async () => {
    const size = { tripDays: 1, readingDays: 10, sensors: SENSORS.length };
    roads = await writeSampleFiles(mkdtempSync(join(tmpdir(), "roads-")), size);
    await stack.json("drop", ...townFiles, roads.readings, "--wait");
  });

  it("trains once for each data set, however many files come", async () => {
    const { executions } = await new SFNClient(stack.connection).send(
      new ListExecutionsCommand({ stateMachineArn: stack.resources.workflow }),
    );
    expect(executions.map(({ status }) => status)).toEqual(["SUCCEEDED", "SUCCEEDED"]);
  });

  it.each(Object.keys(PUBLISHED))("publishes a fitted %s, with the numbers that `predict` gives", async (name) => {
    const [paths, fields] = PUBLISHED[name];
    const linesOf = (rows) =>
      rows
        .map((row) =>
          fields
            .split(" ")
            .map((field) => `${field} ${row[field]}`)
            .join(),
        )
        .sort();
    const answers = await Promise.all(paths.map((path) => api(path)));
    expect(answers.map(({ notice }) => notice)).toEqual(paths.map(() => null));
    const published = linesOf(answers.flatMap(({ predictions }) => predictions));
    expect(published.join()).toMatch(/^(?!.*undefined).+/);

    const files = name === "speed" ? [roads.readings] : townFiles;
    const { predictions } = await commandsWith(stack.env.STREETCAST_CONFIG).json("predict", name, ...files);
    expect(linesOf(predictions)).toEqual(published);
  });

  it("answers a streamed reading in the API, and on Kinesis in Avro", async () => {
    const { last } = await stack.json("replay", roads.replay.readings, "--speed", "max", "--limit", "1");
    await expect.poll(async () => (await api(`/speeds/${SENSORS[0]}`)).data_through, SOON).toBe(last);
    const [kinesis, StreamName] = [kinesisClient(stack.connection), stack.resources.trafficPredictions];
    const { Shards } = await kinesis.send(new ListShardsCommand({ StreamName }));
    const { ShardIterator } = await kinesis.send(
      new GetShardIteratorCommand({ StreamName, ShardId: Shards[0].ShardId, ShardIteratorType: "TRIM_HORIZON" }),
    );
    const { Records } = await kinesis.send(new GetRecordsCommand({ ShardIterator }));
    const { predictions } = await api(`/speeds/${SENSORS[0]}`);
    expect(predictions).toMatchObject(Records.map(({ Data }) => decodeRecord(Data)));
  });

  it("keeps a streamed trip in the lake", async () => {
    const { dataset } = await stack.json(
      "replay",
      trips(42, 43, () => ({ 74: 1 }), "forHire"),
      "--speed",
      "max",
    );
    await expect.poll(() => stores.lake.list(`${dataset}/streamed/trips/`), SOON).toHaveLength(1);
  });
}
