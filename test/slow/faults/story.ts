// What every case does to a stack or a host: files, a correction of them, a file to score, events, and an hourly round.
import { expect } from "vitest";
import { listFiles } from "../../../core/panel/catalog.ts";
import { listBatches } from "../../../core/predictors/fare/batch-records.ts";
import { INVOCATIONS_PATH } from "../../../core/predictors/fare/routes.ts";
import { chunksOf } from "../../../core/stores/batches.ts";
import type { StreamRecord } from "../../../core/stores/stream.ts";
import { decodeRecord } from "../../core/predictors/speed/avro-reader.ts";
import { masked, type Pictured, pictureOf } from "./picture.ts";
import type { StoryData } from "./story-data.ts";

/** Where the story is played. */
export interface Scene extends Pictured {
  /** Lets the work go on until the check passes. */
  until(check: () => Promise<void>): Promise<void>;
  /** Returns once no work is left. */
  quiet(): Promise<void>;
  round(): Promise<unknown>;
  /** All that the stream of predictions has been given. */
  output(): Promise<StreamRecord[]>;
}

const QUOTE = { PULocationID: 74, DOLocationID: 41, tpep_pickup_datetime: "2025-07-01T11:20:00" };
const REQUESTS = {
  any: [["/files"], ["/datasets"], ["/models"], ["/zones"]],
  forecast: [["/predictions/all"]],
  demand: [["/demand"]],
  fare: [[INVOCATIONS_PATH, { dataframe_records: [QUOTE] }]],
  speed: [["/sensors"], ["/speeds/SAMPLE_101_1"], ["/speeds/SAMPLE_101_2/history"]],
  profile: [["/profile"], ["/batches"]],
};

export function storyIn(scene: Scene, data: StoryData, predictors: string[]) {
  const { stores } = scene;
  const picture = () =>
    pictureOf(
      scene,
      ["any", ...predictors].flatMap((name) => REQUESTS[name]),
    );
  async function put(files) {
    for (const [key, { text }] of Object.entries(files)) await stores.drop.put(key, text);
  }
  const filesAre = (expected) =>
    scene.until(async () => {
      const files = await listFiles(stores.catalog);
      expect(files.filter(({ settled }) => !settled)).toEqual([]);
      expect(Object.fromEntries(files.map(({ key, source }) => [key, source?.rows_kept]))).toStrictEqual(
        Object.fromEntries(Object.entries(expected).map(([key, { kept }]) => [key, kept])),
      );
    });
  const { "mistake.csv": _, ...right } = data.first;

  async function send(textsOf: (events: object[]) => string[]) {
    for (const [stream, events] of Object.entries(data.events))
      await stores
        .stream(stream)
        .put(textsOf(events).map((text) => ({ partitionKey: "one", data: Buffer.from(text) })));
  }
  const setAside = (count: number) =>
    scene.until(async () =>
      expect((await stores.lake.list("")).filter(({ key }) => key.includes("/quarantine/events/"))).toHaveLength(count),
    );

  const steps = {
    /** One of them is refused. */
    dropFirstFiles: () => put(data.first).then(() => filesAre(data.first)),
    /** Deletes one, and replaces another. */
    correctFiles: () => stores.drop.remove(["mistake.csv"]).then(() => put(data.corrections)),
    filesAreCorrected: () => filesAre({ ...right, ...data.corrections }),
    async dropFiles() {
      await steps.dropFirstFiles();
      await steps.correctFiles();
      await steps.filesAreCorrected();
    },
    dropFileToScore: () => stores.drop.put("score/trips.csv", data.toScore),
    /** The first or the second half of each stream's events, and a bad one. */
    sendEvents: (half: number) =>
      send((events) => [
        ...chunksOf(events, Math.ceil(events.length / 2))[half].map((event) => JSON.stringify(event)),
        "not an event",
      ]),
  };

  /** The whole story, with any of its steps done another way. Gives the state after the files, and at the end. */
  async function play({ files = steps.dropFiles, score = steps.dropFileToScore, events = steps.sendEvents } = {}) {
    const earlier = (await scene.output()).length;
    await files();
    await scene.quiet();
    // A gate that is retried has monitoring look at the new model early. By the end it has done so in every case.
    const { "catalog health": _, ...trained } = await picture();
    await score();
    await scene.until(async () => expect(await listBatches(stores.catalog)).toMatchObject([{ state: "scored" }]));
    for (const half of [0, 1]) await events(half).then(() => setAside(2 * half + 2));
    // These come in a later batch, so once they are set aside, all before them is done.
    await send(() => ["not an event either"]);
    await setAside(6);
    await scene.quiet();
    // It compacts the lake, which may hold a streamed record twice until then.
    await scene.round();
    await scene.quiet();
    // A record may repeat, and is counted once.
    const sent = (await scene.output()).slice(earlier);
    const records = new Set(sent.map(({ partitionKey, data }) => masked([partitionKey, decodeRecord(data)])));
    return { trained, ended: await picture(), output: { records: [...records].sort() } };
  }

  return { ...steps, play };
}

export function expectEachRowOnce({ ended, output }, { totals }: StoryData) {
  const rowsUnder = (folder) =>
    Object.entries(ended).flatMap(([place, rows]) => (place.startsWith(`lake ${folder}/`) ? rows : []));
  expect({
    filedTrips: rowsUnder("green/trips").length,
    filedReadings: rowsUnder("roads/readings").length,
    streamedTrips: rowsUnder("green/streamed/trips").length,
    streamedReadings: rowsUnder("roads/streamed/readings").length,
  }).toEqual(totals);
  expect(rowsUnder("roads/speed-predictions")).toHaveLength(3 * totals.streamedReadings);
  expect(output.records).toHaveLength(3 * totals.streamedReadings);
}
