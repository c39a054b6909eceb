import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { awsStores } from "../../core/stores/stores.ts";
import { runSchedule } from "../../localstack/recover.ts";
import { untilIdle } from "../e2e/idle.ts";
import { startStack, type TestStack } from "../e2e/stack.ts";
import { type Answers, answersOf, PREDICTIONS, QUOTES, TOKEN_NAME, TRIP_PREDICTORS } from "./upgrade/answers.ts";
import { type Fixture, readFixture } from "./upgrade/fixture.ts";
import { restoreStore, statefulResources } from "./upgrade/store.ts";

const SOON = { timeout: 60_000, interval: 1000 };
/** When a prediction was made, by the wall clock. */
const MADE_AT = ["forecast_generated", "prediction_timestamp"];

const withoutTimesOfMaking = (answers: Answers): Answers =>
  JSON.parse(JSON.stringify(answers, (name, value) => (MADE_AT.includes(name) ? undefined : value)));

describe.each(["fce2db4"])("a store that %s wrote", (release) => {
  let fixture: Fixture;
  let stack: TestStack;
  const ask = (...paths: string[]) => answersOf(stack, fixture.store.tokens[TOKEN_NAME]!, paths);
  const get = async (path: string) => (await ask(path))[path];
  const stores = () => awsStores(stack.resources, stack.connection);

  /** An answer may have gained fields, but no rows. */
  async function expectAnswers(expected: Answers): Promise<void> {
    for (const [path, answer] of Object.entries(withoutTimesOfMaking(expected)))
      expect(await get(path), path).toMatchObject(answer);
  }

  async function fileOf(dataset: string, name: string, text: string): Promise<string> {
    const folder = join(stack.home, "given", `dataset=${dataset}`);
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, name), text);
    return join(folder, name);
  }

  beforeAll(async () => {
    fixture = await readFixture(release);
    stack = await startStack(fixture.settings);
    await restoreStore(stack, fixture.store);
  });
  afterAll(() => stack?.stop());

  it("keeps every resource that holds data", async () => {
    expect(Object.keys(fixture.resources)).toHaveLength(16);
    expect(await statefulResources(stack)).toMatchObject(fixture.resources);
  });

  it("gives the same answers to the same token at once", async () => {
    const notices = fixture.answers.stored["/models"].models.map(({ predictor, notice }) => [predictor, notice]);
    expect(notices.sort()).toEqual(["demand", "fare", "forecast", "profile", "speed"].map((name) => [name, null]));
    await expectAnswers(fixture.answers.stored);
  });

  it("builds its panel in the hourly round, and reads no file again", async () => {
    await runSchedule(stack.connection);
    await untilIdle(stack);
    for (const dataset of ["sample", "sample-roads"])
      expect(await stores().lake.list(`${dataset}/panel/`), dataset).not.toEqual([]);
    const { datasets } = await get("/datasets");
    // The streams had reached 18:57 and 00:25, and trips may come half an hour late.
    expect(Object.fromEntries(datasets.map(({ dataset, watermark }) => [dataset, watermark]))).toEqual({
      sample: "2025-07-01 18:15:00",
      "sample-roads": "2025-07-01 00:15:00",
      "sample-profile": null,
    });
    expect(await get("/files")).toMatchObject(fixture.answers.stored["/files"]);
  });

  it("gives the same answers from the panel", async () => {
    // The covered time now ends at the watermark, which counts quarter hours and streamed readings too.
    const expected = structuredClone(fixture.answers.stored);
    const { datasets } = await get("/datasets");
    for (const [at, { watermark }] of datasets.entries())
      if (watermark) expected["/datasets"].datasets[at].covered.at(-1).to = watermark;
    await expectAnswers(expected);
  });

  it("predicts as the release did from new readings, and from the models that it is rolled back to", async () => {
    const { stored, rolledBack } = fixture.answers;
    const keys = fixture.store.objects.map(({ key }) => key);
    for (const [predictor, path] of Object.entries({ forecast: "/predictions/all", demand: "/demand", fare: QUOTES })) {
      const versions = [stored, rolledBack].map((answers) => answers[path].model_version);
      expect(versions[0]).not.toBe(versions[1]);
      for (const version of versions)
        expect(keys).toContainEqual(expect.stringMatching(`/models/${predictor}/${version}/.*onnx$`));
    }
    await stack.json("replay", await fileOf("sample-roads", "later.csv", fixture.later.readings), "--speed", "max");
    for (const predictor of TRIP_PREDICTORS) await stack.json("models", "rollback", predictor);
    await vi.waitFor(() => expectAnswers(rolledBack), SOON);
  });

  it("goes on learning from a new file, beside the old ones", async () => {
    await stack.json("drop", await fileOf("sample", "july-1.csv", fixture.later.trips), "--wait");
    const known = fixture.answers.stored["/models"].models.flatMap(({ versions }) => versions);
    for (const predictor of TRIP_PREDICTORS) {
      const { version, data, gate, notice } = await stack.json("models", "show", predictor, "dev");
      expect(known.map((each) => each.version)).not.toContain(version);
      expect({ files: data.files, passed: gate.passed, notice }).toEqual({ files: 6, passed: true, notice: null });
    }
    await stack.json("models", "promote", "demand");
    const { aliases } = (await get("/models?predictor=demand")).models[0];
    expect(await get("/demand/74")).toMatchObject({ model_version: aliases.dev });
    expect((await get("/demand/74")).data_through > fixture.answers.stored["/demand/74"].data_through).toBe(true);
    await expect(ask(...PREDICTIONS)).resolves.toBeDefined();
    expect(Object.values((await stack.json("status")).failed).filter(Boolean)).toEqual([]);
  });
});
