// Fits are seeded, so a training that was disturbed must give the very predictions of one that was not.
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { readRun, requestTraining } from "../../../core/pipeline/runs.ts";
import { INVOCATIONS_PATH } from "../../../core/predictors/fare/routes.ts";
import { writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { run } from "../../e2e/stack.ts";
import { eventually, type Rig } from "./rig.ts";

const TRIPS = [75, 132, 161].map((to) => ({
  PULocationID: 74,
  DOLocationID: to,
  tpep_pickup_datetime: "2026-03-04T08:10:00",
}));

export function checkTraining(rig: Rig) {
  let undisturbed;

  const model = async () => (await rig.session.api("/models?predictor=fare")).models[0];
  async function quotes() {
    const { predictions, model_version } = await rig.session.api(INVOCATIONS_PATH, { dataframe_records: TRIPS });
    return {
      version: model_version,
      fares: predictions.map(({ prediction, lower, upper }) => [prediction, lower, upper]),
    };
  }

  async function expectOneMoreAlike(before) {
    const { versions, version } = await model();
    expect(versions).toHaveLength(before.versions.length + 1);
    expect(version).toBe(versions[0].version);
    await eventually(async () => expect(await quotes()).toEqual({ version, fares: undisturbed.fares }), 60_000);
    expect(await rig.stores.lake.list("sample/runs/")).toEqual([]);
  }

  beforeAll(async () => {
    await rig.begin({ predictors: ["fare"] });
    const sample = await writeSampleFiles(join(rig.stack.home, "training"), {
      tripDays: 30,
      tripsPerDay: 150,
      readingDays: 1,
      profileFiles: 1,
    });
    await rig.stack.json("drop", ...sample.trips, "--wait");
    expect((await model()).notice).toBeNull();
    undisturbed = await quotes();
  });

  it("fits again when the trainer is killed in the middle, and the champion serves meanwhile", async () => {
    const before = await model();
    const training = rig.stack.json("train", "fare", "--wait");
    await eventually(async () =>
      expect((await rig.stores.lake.list("sample/runs/")).some(({ key }) => key.endsWith(".status.json"))).toBe(true),
    );
    const { stdout } = await run("ps", ["-A", "-o", "pid=,ppid="]);
    const processes = stdout.split("\n").map((line) => line.trim().split(/\s+/).map(Number));
    const tasks = processes.filter(([, parent]) => parent === rig.processes().runner.pid);
    expect(tasks).not.toEqual([]);
    for (const [pid] of tasks) process.kill(pid, "SIGKILL");

    expect(await quotes()).toEqual(undisturbed);
    expect((await training).failures).toEqual([]);
    await expectOneMoreAlike(before);
  });

  it("makes one version of a run that is asked for twice and executed twice at once", async () => {
    const before = await model();
    await Promise.all([1, 2].map(() => requestTraining(rig.stores, "sample", ["fare"], { force: true })));
    const { run: name } = await readRun(rig.stores.catalog, "sample");
    await rig.stores.workflow.start(`${name}-twin`, { dataset: "sample", run: name });
    await eventually(async () => expect((await rig.executions()).map(({ status }) => status)).not.toContain("RUNNING"));
    await expectOneMoreAlike(before);
  });

  it("serves the last good version while a model file is corrupt, until a training replaces it", async () => {
    const before = await model();
    const files = await rig.stores.lake.list(`sample/models/fare/${before.version}/`);
    await rig.stores.lake.put(
      files.find(({ key }) => /(?<!validation|error-scale)\.onnx$/.test(key)).key,
      "not a model",
    );
    await rig.coldStart("quote");
    expect(await quotes()).toEqual({ version: before.versions[1].version, fares: undisturbed.fares });

    await rig.stack.json("train", "fare", "--wait");
    await expectOneMoreAlike(before);
  });
}
