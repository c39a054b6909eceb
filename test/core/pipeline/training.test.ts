// The workflow's steps, run one after another on a lake in a folder, with real fits.
import { mkdtempDisposableSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { folderStack } from "../../../bench/harness/folder-stack.ts";
import { startLocalFitter } from "../../../cli/fitter.ts";
import { parseSettings } from "../../../core/config/settings.ts";
import { runFitTask } from "../../../core/pipeline/fit-task.ts";
import { ingest } from "../../../core/pipeline/ingest.ts";
import { planTraining } from "../../../core/pipeline/plan.ts";
import { registerAndGate } from "../../../core/pipeline/promote.ts";
import { publishStep } from "../../../core/pipeline/publish-step.ts";
import { finishRun, readRun, requestTraining, settleRun } from "../../../core/pipeline/runs.ts";
import { readAliases } from "../../../core/registry/aliases.ts";
import { listVersions, readRecord } from "../../../core/registry/versions.ts";
import { writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { openDuck, sqlText } from "../../../core/stores/duck.ts";
import { formatDate } from "../../../core/time/clock.ts";

const ID = { dataset: "green", predictor: "fare" };
const scratch = mkdtempDisposableSync(join(tmpdir(), "streetcast-test-"));
// A day of these trips is too few to tell two good models apart, so the gate gets a wide margin.
const settings = parseSettings({ predictors: ["fare"], training: { contestEveryDays: 10 }, gate: { margin: 0.5 } });
const services = folderStack(scratch.path, settings);
const { stores } = services;
let trips: string[];
let fitter;
let newestTaught = 0;
let fits: { name: string; warm: boolean }[];

async function drop(first: string, last: string) {
  await using duck = await openDuck();
  const path = join(duck.folder, `${first}.parquet`);
  await duck.run(`COPY (FROM read_parquet([${trips.map(sqlText)}], hive_partitioning = false)
    WHERE lpep_pickup_datetime::DATE BETWEEN '${first}' AND '${last}') TO ${sqlText(path)}`);
  await stores.drop.upload(basename(path), path);
  await ingest(basename(path), services);
}

async function train(force = false, beforeFits = async () => {}) {
  await requestTraining(stores, ID.dataset, [ID.predictor], { force });
  const step = { ...ID, run: (await readRun(stores.catalog, ID.dataset)).run };
  services.state.catalog.run[ID.dataset].asked_at = 0;
  await settleRun(step, services);
  const { tasks, first } = await planTraining(step, services);
  if (first) await publishStep({ ...step, first }, services);
  await beforeFits();
  fits = [];
  const fit = (candidate, examples, options) => {
    fits.push({ name: candidate.name, warm: Boolean(options?.checkpoint) });
    newestTaught = Math.max(newestTaught, ...examples.time);
    return fitter.fit(candidate, examples, options);
  };
  const startFitter = async () => ({ ...fitter, fit, async [Symbol.asyncDispose]() {} });
  for (const { task } of tasks) await runFitTask(task, { ...services, lake: stores.lake, startFitter });
  await registerAndGate(step, services);
  await publishStep(step, services);
  await finishRun(step, stores);
  return (await listVersions(stores.catalog, ID, 1))[0];
}

function serving() {
  services.models.forgetAliases();
  return services.models.serving(ID.dataset, ID.predictor);
}

beforeAll(async () => {
  fitter = await startLocalFitter();
  const size = { tripDays: 61, tripsPerDay: 150, readingDays: 1, profileFiles: 1 };
  ({ trips } = await writeSampleFiles(join(scratch.path, "sample"), size));
});
afterAll(async () => {
  await fitter[Symbol.asyncDispose]();
  scratch.remove();
});

describe("a data set's trainings", () => {
  let contest;

  it("answer from the baseline until the first contest has ended", async () => {
    await drop("2025-05-01", "2025-05-10");
    let meanwhile;
    contest = await train(false, async () => {
      meanwhile = await serving();
    });
    expect(meanwhile).toMatchObject({ interim: true, notice: expect.stringContaining("until the first model") });
    expect(contest.training.kind).toBe("contest");
    expect(await serving()).toMatchObject({ version: contest.version, notice: null });
    expect((await readAliases(stores.catalog, ID)).earlier).toEqual([]);
  });

  it("refit the last choice for a new file, and fit nothing from scratch", async () => {
    await drop("2025-05-11", "2025-05-11");
    const refit = await train();
    expect(refit.training).toMatchObject({ kind: "refit", contest: contest.version });
    expect(refit.data.through).toBe("2025-05-12 00:00:00");
    expect(formatDate(newestTaught)).toBe("2025-05-11");
    expect(new Set(fits.map(({ warm }) => warm))).toEqual(new Set([true]));
    expect((await serving()).version).toBe(refit.version);
  });

  it("fit from scratch what a damaged checkpoint held", async () => {
    const [{ file }] = (await readRecord(stores.lake, ID, contest.version)).target_models.flatMap(({ checkpoints }) =>
      Object.values(checkpoints),
    );
    await stores.lake.put(`green/models/fare/${contest.version}/${file}`, "not a model");
    expect(await train(true)).toMatchObject({ training: { kind: "refit" }, gate: { passed: true } });
    expect(fits.filter(({ warm }) => !warm)).toEqual([{ name: "lightgbm", warm: false }]);
  });

  it.each([
    ["grown by half", () => drop("2025-05-12", "2025-05-30"), false],
    ["10 days of data ago", () => drop("2025-05-31", "2025-06-10"), false],
    ["replaced or deleted", () => drop("2025-05-01", "2025-05-09"), false],
    ["asked for", async () => {}, "full"],
  ])("run the whole contest again: %s", async (why, change, force) => {
    await change();
    expect((await train(force)).training).toMatchObject({ kind: "contest", why: expect.stringContaining(why) });
    expect(fits).toContainEqual({ name: "error-scale", warm: false });
  });
});
