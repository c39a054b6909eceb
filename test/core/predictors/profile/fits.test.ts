import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { parseSettings } from "../../../../core/config/settings.ts";
import { loadModel } from "../../../../core/learning/bundle.ts";
import { fitPart } from "../../../../core/learning/fit-part.ts";
import { lakeOfFiles } from "../../../../core/local/files.ts";
import { openHistory } from "../../../../core/panel/open.ts";
import { fitBatch, fitWaitingBatches } from "../../../../core/predictors/profile/batch-fit.ts";
import { formBatches } from "../../../../core/predictors/profile/batches.ts";
import { comingExamples } from "../../../../core/predictors/profile/examples.ts";
import { standardiser } from "../../../../core/predictors/profile/features.ts";
import { profile } from "../../../../core/predictors/profile/index.ts";
import { splitRows } from "../../../../core/predictors/profile/split.ts";
import { TARGET_MODEL, validationOf } from "../../../../core/predictors/profile/target-models.ts";
import { warmFitter as fitter } from "../../../harness/fitter.ts";
import { generatedRows, groupedByHand, isKept, type ProfileRow, writeProfile } from "./profile-files.ts";

const log = { info() {}, warn() {} };
const numbers = (count: number) => Array.from({ length: count }, (_, at) => at);
const sum = (values) => [...values].reduce((total, value) => total + value, 0);

async function feedOf(contents: ProfileRow[][]) {
  const stack = new AsyncDisposableStack();
  onTestFinished(() => stack.disposeAsync());
  const folder = await mkdtemp(join(tmpdir(), "streetcast-test-"));
  stack.defer(() => rm(folder, { recursive: true }));
  const paths = await Promise.all(contents.map((rows, file) => writeProfile(join(folder, `${file}.csv`), rows)));
  const { lake, manifest } = stack.use(await lakeOfFiles(paths, parseSettings()));
  return { lake, history: stack.use(await openHistory(lake, manifest(), parseSettings())) };
}

async function servedFrom(contents: ProfileRow[][]) {
  const { lake, history } = await feedOf(contents);
  const validation = (await profile.validation(history))!;
  const trained = await fitPart({
    predictor: profile,
    history,
    validation,
    part: TARGET_MODEL.part,
    fitter,
    log,
    lake,
    folder: "fit/",
  });
  await using model = await loadModel(lake, "fit/", trained.final, "v1");
  const examples = await comingExamples(history);
  return { examples, report: trained.reports[0]!, ...(await model.predict(TARGET_MODEL, examples)) };
}

describe("a batch's fits", () => {
  it("split as scikit-learn's train_test_split(test_size=0.2, random_state=42) does", () => {
    expect(splitRows(numbers(13))).toEqual({ train: [8, 5, 2, 1, 12, 4, 7, 10, 3, 6], test: [11, 9, 0] });
    expect(splitRows(numbers(5000)).test.slice(0, 5)).toEqual([1501, 2586, 2653, 1055, 705]);
  });

  it("scale held-out rows by the training rows alone", () => {
    expect(
      standardiser([
        [1, 0.1],
        [3, 0.1],
      ])([10, 2.1]),
    ).toEqual([8, 2]);
  });

  it("score in logs, and give their samples in trips", async () => {
    const groups = groupedByHand(generatedRows(1)).map((group) => ({
      ...group,
      trip_count: Math.expm1(group.hour / 10 + group.tip_amount / 4),
    }));
    const { rmse_linear, rmse_forest, samples } = await fitBatch(groups, fitter);
    expect(rmse_linear).toBeLessThan(0.001);
    expect(rmse_forest).toBeGreaterThan(0.01);
    expect(rmse_forest).toBeLessThan(0.2);
    expect(samples).toHaveLength(5);
    for (const sample of samples) expect(sample.linear_trips).toBeCloseTo(sample.actual_trips, 1);
  });

  it("say why a batch is too small to score", async () => {
    expect(await fitBatch(groupedByHand(generatedRows(1)).slice(0, 4), fitter)).toMatchObject({
      rmse_linear: null,
      notice: expect.stringContaining("needs 5 groups"),
    });
  });

  it("give storable figures when a held-out distance is wild", async () => {
    const groups = groupedByHand(generatedRows(1, 200));
    splitRows(groups).test[0]!.trip_distance = 1e20;
    const { rmse_linear, samples } = await fitBatch(groups, fitter);
    for (const value of [rmse_linear, ...samples.flatMap(Object.values)])
      expect(value).toBeLessThan(Number.MAX_SAFE_INTEGER);
  });

  it("are made once for each batch", async () => {
    const { lake, history } = await feedOf(numbers(7).map((file) => generatedRows(file + 1, 60)));
    const fitted: unknown[] = [];
    const task = { fitter, lake, log: { ...log, info: (_, detail) => fitted.push(detail.batch) } };
    for (const files of [history.files.slice(0, 1), history.files, history.files]) {
      await formBatches({ ...history, files }, lake, log);
      await fitWaitingBatches(history, task);
    }
    expect(fitted).toEqual([1, 2, 3]);
  });
});

describe("the served profile", () => {
  it.each([1, 12])(
    "adds up to the mean trips of %i file(s), and its intervals hold the next file's counts",
    async (files) => {
      const contents = numbers(files).map((file) => generatedRows(file + 1, 5000));
      const { examples, point, lower, upper, report } = await servedFrom(contents);
      expect(report.chosen).not.toBeNull();
      expect(examples.count).toBe(6 * 168);
      expect(sum(point) / (contents.flat().filter(isKept).length / files)).toBeCloseTo(1, 1);

      const next = new Map(
        groupedByHand(generatedRows(99, 5000)).map((group) => [
          `${group.zone_num} ${group.weekday * 24 + group.hour}`,
          group.trip_count,
        ]),
      );
      const busy = numbers(examples.count).filter((row) => point[row]! >= 1);
      const held = busy.filter((row) => {
        const count = next.get(`${examples.place[row]} ${examples.horizon[row]}`) ?? 0;
        return lower[row]! <= count && count <= upper[row]!;
      });
      expect(held.length / busy.length).toBeGreaterThan(0.91);
      expect(held.length / busy.length).toBeLessThan(0.99);
    },
  );

  it("counts a group as zero in the files that lack it", async () => {
    const rare = { hour: 3, weekday: 2, RatecodeID: 1, Zone_num: 77, trip_count: 900 };
    const { examples, point } = await servedFrom(
      numbers(6).map((file) => [...generatedRows(file + 1), ...(file % 3 === 0 ? [rare] : [])]),
    );
    const week = point.filter((_, row) => examples.place[row] === "77");
    expect(week[2 * 24 + 3]! / 300).toBeCloseTo(1, 1);
    expect(week[4 * 24 + 15]).toBeLessThan(0.1);
  });

  it.each([0, 8])("is served from one row of %i trips", async (trip_count) => {
    const { point, lower, upper } = await servedFrom([
      [{ hour: 9, weekday: 1, RatecodeID: 1, Zone_num: 4, trip_count }],
    ]);
    expect([point[24 + 9], sum(point)]).toEqual([trip_count, trip_count]);
    expect([...lower, ...upper].every(Number.isFinite)).toBe(true);
  });

  it("leaves out a file that is no longer there", async () => {
    const { history } = await feedOf(
      [10, 30, 200].map((trip_count) => [{ hour: 0, weekday: 0, RatecodeID: 1, trip_count }]),
    );
    expect((await comingExamples({ ...history, files: history.files.slice(0, 2) })).baseline[0]).toBe(20);
  });

  it("holds out whole files once there are four, and rows before that", () => {
    expect(validationOf(1)).toEqual({ fitFrom: 0, folds: [{ from: 0.5, to: 1 }], gateFrom: 0.75, end: 1 });
    expect(validationOf(12)).toEqual({ fitFrom: 0, folds: [{ from: 8, to: 12 }], gateFrom: 10, end: 12 });
  });
});
