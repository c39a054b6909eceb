import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { estimate } from "../../../core/learning/estimate.ts";
import { featureOf, joinExamples, matrixFor } from "../../../core/learning/examples.ts";
import { fitFiles } from "../../../core/learning/fit-files.ts";
import { fitTargetModel } from "../../../core/learning/fit-target.ts";
import { startFitter } from "../../../core/learning/fitter.ts";
import { openGraph } from "../../../core/learning/runtime.ts";
import { reliabilityOf, scoresOf } from "../../../core/learning/scores.ts";
import { warmFit } from "../../../core/learning/warm-start.ts";
import { trainerPython } from "../../../localstack/python.ts";
import { freshFitter as fitter } from "../../harness/fitter.ts";
import { NAMES, toyExamples, toyTargetModel } from "./toy.ts";

const LIGHTGBM = {
  name: "lightgbm",
  family: "lightgbm",
  parameters: { n_estimators: 80, num_leaves: 8 },
  earlyStopping: 10,
};
const CATBOOST = { name: "catboost", family: "catboost", parameters: { iterations: 80, depth: 4, learning_rate: 0.2 } };
const FOREST = { name: "forest", family: "forest", parameters: { n_estimators: 10, max_depth: 6 } };
const LINEAR = { name: "linear", family: "linear", parameters: {} };
const NETWORK = {
  name: "network",
  family: "network",
  parameters: { members: 2, sizes: [32, 16], epochs: 150, rate: 0.01, decay: 0.07, waved: [1] },
};

describe.each([LIGHTGBM, CATBOOST, FOREST, LINEAR, NETWORK])("$family", (candidate) => {
  it("exports what it learnt, absent values and all, and the same again", async () => {
    const [examples, later] = [toyExamples(0, 2000), toyExamples(2000, 2500)];
    const outputs = [];
    for (const fitted of [await fitter.fit(candidate, examples), await fitter.fit(candidate, examples)]) {
      expect(fitted.exportError).toBeLessThan(0.001);
      expect(fitted.importances[0]).toBeGreaterThan(fitted.importances[3]);
      await using graph = await openGraph(fitted.onnx);
      outputs.push(await graph.run(later.features, 4));
      for (const row of [0, 7, 499])
        expect(await graph.run(later.features.slice(4 * row, 4 * row + 4), 4)).toEqual(
          outputs.at(-1).slice(row, row + 1),
        );
    }
    expect(outputs[1]).toEqual(outputs[0]);
    // The mean alone is off by 6.4, and the noise by 1.8.
    expect(
      outputs[0].reduce((sum, value, row) => sum + Math.abs(value - later.actual[row]), 0) / later.count,
    ).toBeLessThan(3.3);
  });
});

it.each(["regression_l1", "huber", "poisson", "tweedie"])(
  "exports %s trees that send absent values as LightGBM does, where the fit met none",
  async (objective) => {
    const [examples, later] = [toyExamples(0, 2000, Math.abs), toyExamples(2000, 2500, Math.abs)];
    const centred = (some) => some.features.map((value) => value - 0.5);
    const holed = centred(later).map((value, at) => (at % 7 === 0 ? Number.NaN : value));
    const candidate = { name: "lightgbm", family: "lightgbm", parameters: { objective, n_estimators: 30 } };
    const validation = { ...later, features: holed };
    const fitted = await fitter.fit(candidate, { ...examples, features: centred(examples) }, { validation });
    expect(fitted.exportError).toBeLessThan(1e-5);
  },
);

it("exports a booster that found no split", async () => {
  const examples = toyExamples(0, 100, () => 3);
  await using graph = await openGraph((await fitter.fit(LIGHTGBM, examples)).onnx);
  expect([...(await graph.run(examples.features.slice(0, 8), 4))]).toEqual([3, 3]);
});

const WARM = [
  { ...LIGHTGBM, warmStart: { n_estimators: 40 } },
  { ...NETWORK, warmStart: { epochs: 60, rate: 0.005 } },
];

describe.each(WARM)("a warm start of $family", (candidate) => {
  it("learns a change in the newer examples, and with none gives the same model", async () => {
    const before = toyExamples(0, 2000);
    const first = await fitter.fit(candidate, before);
    const checkpoint = { bytes: first.checkpoint, until: 2000 };
    expect((await warmFit(fitter, candidate, checkpoint, before)).onnx).toEqual(first.onnx);

    // Only the newer examples have slopes above 1.
    const steeper = (from, to) => {
      const examples = toyExamples(from, to, (actual) => actual + 20);
      return { ...examples, features: examples.features.map((value, at) => value + Number(at % 4 === 0)) };
    };
    const later = steeper(3000, 3500);
    const errorOf = async ({ onnx }) => {
      await using graph = await openGraph(onnx);
      const points = await graph.run(later.features, 4);
      return points.reduce((sum, value, row) => sum + Math.abs(value - later.actual[row]), 0) / later.count;
    };
    const warm = await warmFit(fitter, candidate, checkpoint, joinExamples(NAMES, [before, steeper(2000, 3000)]));
    expect(warm.exportError).toBeLessThan(0.001);
    expect(await errorOf(warm)).toBeLessThan(0.7 * (await errorOf(first)));
  });
});

it("gives the same models with one worker as with several at once", async () => {
  await using alone = await startFitter(await trainerPython(), join(import.meta.dirname, "../../../trainer"), 1);
  const fitAll = (own) =>
    Promise.all([LIGHTGBM, FOREST, NETWORK].map(async (each) => (await own.fit(each, toyExamples(0, 2000))).onnx));
  const [one, several] = await Promise.all([fitAll(alone), fitAll(fitter)]);
  expect(one.map((onnx, at) => Buffer.compare(onnx, several[at]))).toEqual([0, 0, 0]);
});

it("learns the size of errors where nearly all of a group's are nil, as a stuck sensor's are", async () => {
  const examples = toyExamples(0, 20_000);
  const isStuck = (row) => featureOf(examples, row, "step") > 0.8;
  const sizes = examples.actual.map((_, row) => (isStuck(row) && row % 200 !== 0 ? 0.001 : 1));
  const parameters = { objective: "gamma", n_estimators: 80, learning_rate: 0.15, num_leaves: 2 };
  const fitted = await fitter.fit(
    { name: "error-scale", family: "lightgbm", parameters },
    { ...examples, actual: sizes },
  );
  await using graph = await openGraph(fitted.onnx);
  const learnt = await graph.run(examples.features, 4);
  const totalOf = (values) => values.reduce((sum, value, row) => sum + (isStuck(row) ? value : 0), 0);
  expect(Math.abs(Math.log2(totalOf(learnt) / totalOf(sizes)))).toBeLessThan(1);
});

const VALIDATION = { fitFrom: 0, folds: [{ from: 4000, to: 9000 }], gateFrom: 8000, end: 9000 };
const sourceOf = (change) => ({
  before: async (until) => toyExamples(0, until, change),
  within: async ({ from, to }) => toyExamples(from, to, change),
});

it("picks the better candidate, and gives hard examples wider intervals that hold on later data", async () => {
  const errorScaleModel = {
    name: "error-scale",
    family: "lightgbm",
    parameters: { objective: "gamma", n_estimators: 40, num_leaves: 4 },
  };
  const targetModel = toyTargetModel({ candidates: [LINEAR, LIGHTGBM], errorScaleModel, tolerance: 2 });
  const { final, report, files } = await fitTargetModel(targetModel, VALIDATION, sourceOf(), fitter, 0.95);
  expect(report.chosen).toEqual({ lightgbm: 1 });

  const examples = toyExamples(9000, 15_000);
  const predicted = [
    {
      targetModel,
      examples,
      estimates: await estimate(targetModel, final, examples, fitFiles(files)),
    },
  ];
  const [calm, noisy] = [false, true].map((wanted) =>
    scoresOf(predicted, 0.95, (_, row) => featureOf(examples, row, "noisiness") > 0.5 === wanted),
  );
  for (const { coverage } of [calm, noisy]) expect(Math.abs(coverage - 95)).toBeLessThan(2);
  expect(noisy.width).toBeGreaterThan(3 * calm.width);
  for (const { stated, observed } of reliabilityOf(predicted).filter((fifth) => fifth.examples > 500))
    expect(Math.abs(stated - observed)).toBeLessThan(0.05);
});

it("fits a candidate that clearly lost the first window for no later one", async () => {
  const folds = [4000, 6000].map((from) => ({ from, to: from === 4000 ? 6000 : 9000 }));
  const fit = vi.fn(fitter.fit);
  const targetModel = toyTargetModel({ candidates: [LINEAR, LIGHTGBM] });
  const { report } = await fitTargetModel(targetModel, { ...VALIDATION, folds }, sourceOf(), { ...fitter, fit }, 0.95);
  expect(report).toMatchObject({ chosen: { lightgbm: 1 }, eliminated: ["linear"] });
  expect(fit.mock.calls.filter(([{ name }]) => name === "linear")).toHaveLength(1);
});

it("leaves out a candidate that its library refuses, and says why", async () => {
  const { report } = await fitTargetModel(
    toyTargetModel({ candidates: [CATBOOST, LINEAR] }),
    VALIDATION,
    sourceOf(() => 3),
    fitter,
    0.95,
  );
  expect(report.chosen).toEqual({ linear: 1 });
  expect(report.unfit.catboost).toMatch(/targets are equal/);
});

it("finds a stored model's features by name, so that a later release may add and move them", () => {
  const examples = { count: 2, names: ["new", "b", "a"], features: Float32Array.of(0, 1, 2, 3, 4, 5) };
  expect([...matrixFor(examples, ["a", "b"])]).toEqual([2, 1, 5, 4]);
  expect(() => matrixFor(examples, ["a", "gone"])).toThrow('No feature is named "gone"');
});
