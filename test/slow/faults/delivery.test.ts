// Each case plays the same story with one kind of fault, and must leave what the undisturbed story left.
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { countFailedWork } from "../../../core/pipeline/failed-work.ts";
import { chunksOf } from "../../../core/stores/batches.ts";
import { announceKeptFiles } from "../../../localstack/recover.ts";
import { doubling, dying, failing, holding, unreliable } from "./faults.ts";
import { differences } from "./picture.ts";
import { eventually, type Rig, startRig } from "./rig.ts";
import {
  correctFiles,
  dropFileToScore,
  dropFirstFiles,
  EVENTS,
  filesAreCorrected,
  holdTraining,
  play,
  READERS,
  SETTINGS,
  scoreFile,
  sendEvents,
  TOTALS,
} from "./story.ts";
import { recordsOn } from "./streams.ts";

let rig: Rig;
let undisturbed;

beforeAll(async () => {
  rig = await startRig(SETTINGS);
  await rig.reset();
  undisturbed = await play(rig);
});
beforeEach(() => rig.reset());
afterAll(() => rig?.stop());

const failed = async () => (await rig.stack.json("status")).failed;
const announceAgain = () => announceKeptFiles(rig.stack.connection, rig.stack.resources);

/** Puts the events on their streams with nothing reading, and hands each stream's records to `deliver`. */
async function withEventsInHand(deliver) {
  const before = {};
  for (const stream of Object.keys(EVENTS)) {
    await rig.setTrigger(READERS[stream], false);
    before[stream] = (await recordsOn(rig.stack, stream)).length;
  }
  await sendEvents(rig);
  for (const stream of Object.keys(EVENTS)) {
    await deliver(READERS[stream], (await recordsOn(rig.stack, stream)).slice(before[stream]));
    await rig.setTrigger(READERS[stream], true);
  }
}

it("holds each of the story's rows once when nothing fails", () => {
  const rowsUnder = (folder) =>
    Object.entries(undisturbed.ended).flatMap(([place, rows]) => (place.startsWith(`lake ${folder}/`) ? rows : []));
  expect({
    filedTrips: rowsUnder("green/trips").length,
    filedReadings: rowsUnder("roads/readings").length,
    streamedTrips: rowsUnder("green/streamed/trips").length,
    streamedReadings: rowsUnder("roads/streamed/readings").length,
  }).toEqual(TOTALS);
  expect(rowsUnder("roads/speed-predictions")).toHaveLength(3 * TOTALS.streamedReadings);
  expect(undisturbed.output.records).toHaveLength(3 * TOTALS.streamedReadings);
  const [first] = undisturbed.output.records;
  const repeated = { ...undisturbed, output: { records: [...undisturbed.output.records, first] } };
  expect(differences(repeated, undisturbed)).toHaveLength(1);
});

it("is the same when every event and job comes twice, and batches come again with other boundaries", async () => {
  const { intercept, doubled } = doubling();
  rig.inject(intercept);
  const left = await play(rig, {
    async files() {
      await using _held = await holdTraining(rig);
      await Promise.all([dropFirstFiles(rig), eventually(async () => expect(await announceAgain()).toBe(5))]);
      await correctFiles(rig);
      await announceAgain();
      await filesAreCorrected(rig);
    },
    async score() {
      await scoreFile(rig);
      await announceAgain();
    },
    events: () =>
      withEventsInHand(async (reader, records) => {
        for (const size of [4, 7]) for (const Records of chunksOf(records, size)) await rig.invoke(reader, { Records });
      }),
  });
  expect([...doubled]).toEqual(expect.arrayContaining(["prepare", "streamed", "maintenance", "refresh"]));
  expect(differences(left, undisturbed)).toEqual([]);
});

it("is the same when batches partly fail, calls are throttled, replies are lost and pages are short", async () => {
  const { intercept, injected } = unreliable();
  rig.inject(intercept);
  expect(differences(await play(rig), undisturbed)).toEqual([]);
  expect([...injected]).toEqual(
    expect.arrayContaining([
      ...["PutRecords", "BatchWriteItem", "BatchGetItem"].map((operation) => `partial ${operation}`),
      ...["s3", "dynamodb", "kinesis", "sqs", "states"].map((service) => `throttled ${service}`),
      ...["paged Query", "paged ListObjectsV2", "lost reply PutItem", "broken download"],
    ]),
  );
});

it("is the same when each handler dies after each of its writes in turn", async () => {
  await using _retries = await rig.retryWithoutEnd();
  const { intercept, deaths } = dying(rig.stores.catalog);
  rig.inject(intercept);
  expect(differences(await play(rig), undisturbed)).toEqual([]);
  expect([...new Set(deaths.map((death) => death.split(" ")[0]))]).toEqual(
    expect.arrayContaining([
      "ingest",
      "score",
      "jobs",
      "speed",
      "trips",
      "settle",
      "panel",
      "plan",
      "gate",
      "publish",
      "finish",
    ]),
  );
});

it("shows in `status` what has run out of retries, and is the same after `redrive`", async () => {
  async function failsUntilRedriven(work, counts) {
    await work();
    await eventually(async () => expect(await countFailedWork(rig.stores, true)).toMatchObject(counts));
    expect(await failed()).toMatchObject(counts);
    rig.inject();
    expect((await rig.stack.json("redrive")).redriven).toMatchObject(counts);
  }
  const left = await play(rig, {
    async files() {
      const held = await holdTraining(rig);
      await dropFirstFiles(rig);
      rig.inject(failing(({ from }) => from === "ingest"));
      await failsUntilRedriven(() => correctFiles(rig), { files: 2 });
      await filesAreCorrected(rig);
      rig.inject(failing(({ from, path }) => from === "plan" && path.includes("/forecast/")));
      await failsUntilRedriven(() => held[Symbol.asyncDispose](), { trainings: 1 });
    },
    async score() {
      rig.inject(failing(({ from }) => from === "score"));
      await failsUntilRedriven(() => dropFileToScore(rig), { scoring: 1 });
    },
    // The emulator retries a stream's batch for ever, so the test leaves in the bucket what Lambda would.
    events: () =>
      withEventsInHand((reader, Records) => {
        const batch = { requestContext: { functionArn: rig.nameOf(reader) }, payload: JSON.stringify({ Records }) };
        const leave = () => rig.stores.streamFailures.put(`aws/lambda/${reader}`, JSON.stringify(batch));
        return failsUntilRedriven(leave, { stream_batches: 1 });
      }),
  });
  expect(differences(left, undisturbed)).toEqual([]);
  expect(Object.values(await failed())).toEqual([0, 0, 0, 0, 0]);
});

it.each([
  ["stopped", () => rig.stack.json("down")],
  ["killed", () => rig.kill()],
])("is the same when the stack is %s while a file is half written, and started again", async (_how, end) => {
  const left = await play(rig, {
    async files() {
      await using _held = await holdTraining(rig);
      await dropFirstFiles(rig);
      const { intercept, reached, drop } = holding(
        ({ from, operation, path }) => from === "ingest" && operation === "PutObject" && path.includes("/buckets/"),
      );
      rig.inject(intercept);
      await rig.checkpoint();
      await correctFiles(rig);
      await reached;
      await end();
      drop();
      rig.inject();
      await rig.stack.json("up");
      await filesAreCorrected(rig);
    },
  });
  // `up` starts an hourly round of its own, so the two are alike only once both have had one.
  expect(differences({ ...left, trained: undisturbed.trained }, undisturbed)).toEqual([]);
});
