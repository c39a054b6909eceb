// Each case plays the same story with one kind of fault, and must leave what the undisturbed story left.
import { randomUUID } from "node:crypto";
import { beforeAll, beforeEach, expect, it } from "vitest";
import { countFailedWork } from "../../../core/pipeline/failed-work.ts";
import { UPLOADING } from "../../../core/pipeline/runs.ts";
import { takeLease } from "../../../core/stores/lease.ts";
import { differences, itemsOf } from "../faults/picture.ts";
import { expectEachRowOnce, type Scene, storyIn } from "../faults/story.ts";
import { storyData, THIN } from "../faults/story-data.ts";
import { failing, holding, unreliable } from "./faults.ts";
import { eventually, type Rig } from "./rig.ts";
import { recordsOn } from "./streams.ts";

const PREDICTORS = ["forecast", "fare", "speed"];
const READERS = { trafficEvents: "speed", tripEvents: "trips" };

const sceneOf = ({ stack, stores, session, quiet, invoke }: Rig): Scene => ({
  stores,
  quiet,
  api: session.api,
  items: (table) => itemsOf(stack, table),
  until: eventually,
  round: () => eventually(() => invoke("schedule", {})),
  output: async () =>
    (await recordsOn(stack, "trafficPredictions")).map(({ kinesis }) => ({
      partitionKey: kinesis.partitionKey,
      data: Buffer.from(kinesis.data, "base64"),
    })),
});

export function checkDelivery(rig: Rig) {
  let data;
  let story;
  let undisturbed;

  /** Training waits for the last file, so that there is one version of each model however long the files take. */
  const holdTraining = () => takeLease(rig.stores.catalog, UPLOADING + randomUUID());
  async function dropFiles() {
    await using _held = await holdTraining();
    await story.dropFiles();
  }
  const play = (steps = {}) => story.play({ files: dropFiles, ...steps });

  beforeAll(async () => {
    // Whether a batch is buffered depends on how many came before it, and each telling must make the same calls.
    await rig.begin({ predictors: PREDICTORS, streaming: { bufferSeconds: 0 } });
    data = await storyData(THIN);
    story = storyIn(sceneOf(rig), data, PREDICTORS);
    undisturbed = await play();
  });
  beforeEach(() => rig.reset());

  const failed = async () => (await rig.stack.json("status")).failed;

  /** Puts the events on their streams with nothing reading, and hands each stream's records to `deliver`. */
  async function withEventsInHand(half, deliver) {
    const before = {};
    for (const stream of Object.keys(READERS)) {
      await rig.setTrigger(READERS[stream], false);
      before[stream] = (await recordsOn(rig.stack, stream)).length;
    }
    await story.sendEvents(half);
    for (const stream of Object.keys(READERS)) {
      await deliver(READERS[stream], (await recordsOn(rig.stack, stream)).slice(before[stream]));
      await rig.setTrigger(READERS[stream], true);
    }
  }

  it("holds each of the story's rows once when nothing fails", () => expectEachRowOnce(undisturbed, data));

  it("is the same when batches partly fail, calls are throttled, replies are lost and pages are short", async () => {
    const { intercept, injected } = unreliable();
    rig.inject(intercept);
    expect(differences(await play(), undisturbed)).toEqual([]);
    expect([...injected]).toEqual(
      expect.arrayContaining([
        ...["PutRecords", "BatchWriteItem", "BatchGetItem"].map((operation) => `partial ${operation}`),
        ...["s3", "dynamodb", "kinesis", "sqs", "states"].map((service) => `throttled ${service}`),
        ...["paged Query", "paged ListObjectsV2", "lost reply PutItem", "broken download"],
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
    const left = await play({
      async files() {
        const held = await holdTraining();
        await story.dropFirstFiles();
        rig.inject(failing(({ from }) => from === "ingest"));
        await failsUntilRedriven(() => story.correctFiles(), { files: 2 });
        await story.filesAreCorrected();
        rig.inject(failing(({ from, path }) => from === "plan" && path.includes("/forecast/")));
        await failsUntilRedriven(() => held[Symbol.asyncDispose](), { trainings: 1 });
      },
      async score() {
        rig.inject(failing(({ from }) => from === "score"));
        await failsUntilRedriven(() => story.dropFileToScore(), { scoring: 1 });
      },
      // The emulator retries a stream's batch for ever, so the test leaves in the bucket what Lambda would.
      events: (half) =>
        withEventsInHand(half, (reader, Records) => {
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
    const left = await play({
      async files() {
        await using _held = await holdTraining();
        await story.dropFirstFiles();
        const { intercept, reached, drop } = holding(
          ({ from, operation, path }) => from === "ingest" && operation === "PutObject" && path.includes("/buckets/"),
        );
        rig.inject(intercept);
        await rig.checkpoint();
        await story.correctFiles();
        await reached;
        await end();
        drop();
        rig.inject();
        await rig.stack.json("up");
        await story.filesAreCorrected();
      },
    });
    // `up` starts an hourly round of its own, so the two are alike only once both have had one.
    expect(differences({ ...left, trained: undisturbed.trained }, undisturbed)).toEqual([]);
  });
}
