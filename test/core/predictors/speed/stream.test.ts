import fc from "fast-check";
import { afterAll, describe, expect, it } from "vitest";
import type { Reading } from "../../../../core/intake/tables.ts";
import { speed } from "../../../../core/predictors/speed/index.ts";
import { listSensors, readSensor, recentOf } from "../../../../core/predictors/speed/newest.ts";
import { backtestRows, recordsOf, type SpeedRecord } from "../../../../core/predictors/speed/records.ts";
import { chunksOf } from "../../../../core/stores/batches.ts";
import { openDuck } from "../../../../core/stores/duck.ts";
import { DAY, MINUTE } from "../../../../core/time/clock.ts";
import { fragileStack } from "./fragile-stack.ts";
import { commute, historyOf, reading, START, sensitiveModel } from "./roads.ts";

const duck = await openDuck({ isSmall: true });
afterAll(() => duck[Symbol.asyncDispose]());

const YEARS = 8 * 365 * 24 * 60;
const run = (sensorId: string, from: number, count: number) =>
  Array.from({ length: count }, (_, at) => reading(sensorId, from + at * 5, 40 + ((at * 13) % 29)));
const distinct = (rows: object[]) =>
  [...new Set(rows.map((row) => JSON.stringify({ ...row, prediction_timestamp: 0 })))].sort();

type Stack = ReturnType<typeof fragileStack>;
const minutesShown = async (stack: Stack, id = "a") => ((await stack.shown(id))[0]!.timestamp - START) / MINUTE;

async function contentsOf(stack: Stack) {
  const entries = [...stack.predictions.items.values()];
  return {
    stream: distinct(stack.output()),
    lake: distinct([...stack.files.values()].flat()),
    table: distinct(entries.flatMap(({ pk, json }) => recordsOf(pk.split("#").at(-1)!, JSON.parse(json)))),
    readings: distinct(stack.kept),
    api: distinct(
      (await listSensors(stack.store, undefined, 10)).sensors.flatMap((each) => recordsOf(each.sensorId, each.outlook)),
    ),
  };
}

describe("retries", () => {
  const minutes = fc.oneof(
    { arbitrary: fc.integer({ min: 0, max: 30 }).map((step) => step * 5), weight: 6 },
    { arbitrary: fc.integer({ min: 0, max: 150 }), weight: 2 },
    { arbitrary: fc.constantFrom(YEARS, YEARS + 5, -3000, 2000), weight: 1 },
  );
  const events = fc.array(
    fc.tuple(fc.constantFrom("a", "b"), minutes, fc.integer({ min: 5, max: 75 })).map((args) => reading(...args)),
    { minLength: 8, maxLength: 30 },
  );
  const attempt = fc.record({ size: fc.integer({ min: 1, max: 12 }), writes: fc.nat(60), back: fc.nat(3) });

  it("give the same records wherever the function dies, however batches are cut, and whatever comes again", async () => {
    const property = fc.asyncProperty(
      events,
      fc.array(attempt, { minLength: 3, maxLength: 8 }),
      async (readings, attempts) => {
        const [calm, troubled] = [fragileStack(duck), fragileStack(duck)];
        await calm.send(readings);
        let done = 0;
        for (const { size, writes, back } of attempts) {
          troubled.writesLeft = writes;
          try {
            await troubled.send(readings.slice(Math.max(0, done - back), done + size));
            done += size;
          } catch (error) {
            expect(error).toEqual(new Error("died"));
          }
        }
        troubled.writesLeft = Infinity;
        await troubled.send(readings.slice(done));
        const expected = await contentsOf(calm);
        expect(await contentsOf(troubled)).toEqual(expected);
        expect([expected.lake, expected.table]).toEqual([expected.stream, expected.stream]);
        expect(expected.stream).toHaveLength(3 * new Set(readings.map((each) => each.sensorId + each.timestamp)).size);
      },
    );
    await fc.assert(property, { seed: 2012, numRuns: 80 });
  });

  it("survive a death after each write of a batch in turn", async () => {
    const readings = [...run("a", 0, 3), ...run("b", 0, 2)];
    const calm = fragileStack(duck);
    calm.writesLeft = 1000;
    await calm.send(readings);
    for (let writes = 0; writes < 1000 - calm.writesLeft; writes++) {
      const troubled = Object.assign(fragileStack(duck), { writesLeft: writes });
      await expect(troubled.send(readings)).rejects.toThrow("died");
      troubled.writesLeft = Infinity;
      for (const part of chunksOf(readings, 3)) await troubled.send(part);
      expect(await contentsOf(troubled)).toEqual(await contentsOf(calm));
    }
  });

  it("write nothing for readings sent again, days later and with another speed", async () => {
    const stack = fragileStack(duck);
    await stack.send(run("a", 0, 600));
    stack.writesLeft = 0;
    expect(await stack.send([...run("a", 0, 40), reading("a", 2995, 1)])).toBe(0);
  });
});

describe("a sensor's newest reading", () => {
  it("is not frozen by an event years ahead, and later predictions are as if that had never come", async () => {
    const [calm, troubled] = [fragileStack(duck), fragileStack(duck)];
    await calm.send(run("a", 0, 21));
    for (const batch of [run("a", 0, 20), [reading("a", YEARS)], run("a", 0, 21).slice(20)]) await troubled.send(batch);
    expect(await minutesShown(troubled)).toBe(100);
    expect(distinct(await troubled.shown("a"))).toEqual(distinct(await calm.shown("a")));
  });

  it.each<[string, Reading[], number]>([
    ["stays after a late event", [...run("a", 0, 5), reading("a", 7)], 20],
    ["stays after events that are days late", [...run("a", 0, 5), ...run("a", -9000, 5)], 20],
    ["stays after a backlog from the same day", [...run("a", 0, 5), ...run("a", -600, 40)], 20],
    ["follows a leap at once", [...run("a", 0, 5), reading("a", YEARS)], YEARS],
    [
      "returns from two separate leaps",
      [...run("a", 0, 5), reading("a", 9000), reading("a", YEARS), reading("a", 25)],
      25,
    ],
    ["returns when the very first event was the stray", [reading("a", YEARS), reading("a", 0)], 0],
    [
      "returns after a clock was wrong for a while",
      [...run("a", 0, 5), ...run("a", YEARS, 9), ...run("a", 25, 12)],
      80,
    ],
    ["follows a replay of older data", [...run("a", 0, 5), ...run("a", -9000, 13)], -8940],
  ])("%s", async (_, readings, expected) => {
    const stack = fragileStack(duck);
    await stack.send(readings);
    expect(await minutesShown(stack)).toBe(expected);
  });
});

it("predicts from a late reading as if it had come on time", async () => {
  const readings = run("a", 0, 60);
  const [calm, troubled] = [fragileStack(duck), fragileStack(duck)];
  await calm.send(readings);
  await troubled.send(readings.toSpliced(20, 1));
  await troubled.send([readings[20]!]);
  expect(distinct(troubled.output().slice(-3))).toEqual(distinct(calm.output().slice(60, 63)));
});

it("keeps a small state and makes no query for a feed in order, even at one reading a second", async () => {
  const stack = fragileStack(duck);
  const readings = Array.from({ length: 5400 }, (_, at) => ({
    ...reading("METR_LA_101_773869", 0, 62.66666667),
    timestamp: START + at * 1000,
    latitude: 34.15497,
    longitude: -118.31829,
  }));
  for (const batch of chunksOf(readings, 1000)) await stack.send(batch);
  expect(stack.queries).toBe(0);
  // DynamoDB charges a write for each 1,024 bytes.
  expect([...stack.online.items.values()].map(({ json }) => json.length < 900)).toEqual([true]);
});

it("keeps readings that come before any model, and uses them once there is one", async () => {
  const readings = run("a", 0, 14);
  const [calm, early] = [fragileStack(duck), Object.assign(fragileStack(duck), { serving: undefined })] as Stack[];
  await calm!.send(readings);
  await early!.send(readings.slice(0, 13));
  expect([early!.kept.length, early!.output().length]).toEqual([13, 0]);
  early!.serving = sensitiveModel();
  await early!.send(readings.slice(13));
  expect(distinct(early!.output())).toEqual(distinct(await calm!.shown("a")));
});

it("predicts again from a replay once another version serves", async () => {
  const stack = fragileStack(duck);
  await stack.send(run("a", 0, 4));
  stack.serving = sensitiveModel("v2");
  expect(await stack.send(run("a", 0, 4))).toBe(4);
  expect(await stack.shown("a")).toMatchObject(Array(3).fill({ model_version: "v2", timestamp: START + 15 * MINUTE }));
});

it("logs the staging model apart, and serves on if it fails", async () => {
  const stack = Object.assign(fragileStack(duck), { shadow: sensitiveModel("v2") });
  await stack.send(run("a", 0, 2));
  const versions = [...stack.files].map(([key, rows]) => [
    key.replace(/\w+\.parquet/, ""),
    (rows[0] as SpeedRecord).model_version,
  ]);
  expect(versions).toEqual([
    ["roads/speed-predictions/year=2012/month=04/day=30/", "v1"],
    ["roads/speed-shadow-predictions/year=2012/month=04/day=30/", "v2"],
  ]);
  stack.shadow.predict = () => Promise.reject(new Error("corrupt"));
  await stack.send([reading("a", 10)]);
  expect(stack.output().map((record) => record.model_version)).toEqual(Array(9).fill("v1"));
  expect(stack.warnings).toHaveLength(1);
});

describe("after a drop", () => {
  async function dropped(readings: Reading[], stack = fragileStack(duck)) {
    await using history = await historyOf(readings);
    stack.serving = sensitiveModel("v1", await speed.fitStatistics(history, START + 2 * DAY));
    await speed.publish!(
      {
        ...history,
        datedFiles: async () => (await history.datedFiles()).map((file) => ({ ...file, dropped_at: Date.now() + 1 })),
      },
      stack.serving,
      stack.services,
    );
    return stack;
  }

  it.each([5, 2, 15])(
    "the stream gives the backtest's records, with a reading every %i minutes and gaps",
    async (every) => {
      const readings = commute("a", 3, every).filter((_, at) => at % 11 !== 3);
      const cut = START + 2 * DAY;
      const stack = await dropped(readings.filter(({ timestamp }) => timestamp < cut));
      for (const batch of chunksOf(
        readings.filter(({ timestamp }) => timestamp >= cut),
        70,
      ))
        await stack.send(batch);

      await using history = await historyOf(readings);
      const model = stack.serving!;
      const streamed = new Set(distinct(stack.output()));
      for (const targetModel of await speed.targetModels(history)) {
        const examples = await speed.examples(history, {
          targetModel,
          statistics: model.statistics,
          span: { from: cut, to: Infinity },
          purpose: "score",
        });
        const rows = [
          ...backtestRows([{ targetModel, examples, estimates: await model.predict(targetModel, examples) }], model),
        ] as (SpeedRecord & Record<string, number>)[];
        const expected = distinct(
          rows.flatMap(({ actual: _, reading_age_minutes: age, ...record }) =>
            age === 0 && record.timestamp >= cut ? [record] : [],
          ),
        );
        expect(expected.length).toBeGreaterThan(1000 / every);
        expect(expected.filter((record) => !streamed.has(record))).toEqual([]);
      }
    },
  );

  it("the API answers at once, follows a replay of the same file, and then a newer file", async () => {
    const readings = commute("a", 2);
    const stack = await dropped(readings.slice(0, 288));
    expect(await minutesShown(stack)).toBe(1435);
    await new Promise((resolve) => setTimeout(resolve, 5));
    await stack.send(readings.slice(0, 30));
    expect(await minutesShown(stack)).toBe(145);
    await dropped(readings, stack);
    expect(await minutesShown(stack)).toBe(2875);
  });

  it("a sensor whose file is gone is no longer listed", async () => {
    const stack = await dropped([...run("a", 0, 5), ...run("b", 0, 5)]);
    await dropped(run("b", 0, 5), stack);
    expect(await readSensor(stack.store, "a")).toBeUndefined();
  });
});

it("pages through the sensors in order, each once", async () => {
  const stack = fragileStack(duck);
  const ids = ["__proto__", "a#b", "it's", ...Array.from({ length: 30 }, (_, at) => `s${at}`)].sort();
  await stack.send(ids.map((id) => reading(id, 0)));
  const listed = [];
  for (let from: string | null | undefined; from !== null; ) {
    const page = await listSensors(stack.store, from, 4);
    listed.push(...page.sensors.map(({ sensorId }) => sensorId));
    from = page.next;
  }
  expect(listed).toEqual(ids);
});

it("sets recent predictions beside what happened", async () => {
  const stack = fragileStack(duck);
  await stack.send([reading("a", -200, 10), reading("a", 0, 50), reading("a", 15, 51), reading("a", 60, 52)]);
  const { readings, predictions } = await recentOf(stack.store, (await readSensor(stack.store, "a"))!, 2);
  expect(readings.map((each) => each.speed)).toEqual([50, 51, 52]);
  expect(predictions.map(({ actual }) => actual)).toEqual([51, null, 52, ...Array(6).fill(null)]);
});
