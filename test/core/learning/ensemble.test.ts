import { expect, it } from "vitest";
import { distributionOf } from "../../../core/learning/distribution.ts";
import { baselineTargetModel, estimate } from "../../../core/learning/estimate.ts";
import { collectExamples } from "../../../core/learning/examples.ts";
import { fitFiles } from "../../../core/learning/fit-files.ts";
import { fitTargetModel } from "../../../core/learning/fit-target.ts";
import { NO_FITTER } from "../../../core/learning/fitter.ts";
import { LEVELS, quantileOf } from "../../../core/learning/quantiles.ts";
import { scoresOf } from "../../../core/learning/scores.ts";
import { toyTargetModel } from "./toy.ts";

const logit = (level) => Math.log(level / (1 - level));
const noiseAt = (time) => (time % 2 === 0 ? 1 : 6);

/** Logistic noise about 100, six times as wide at odd times, which no feature and no error scale tells. */
function examplesOf(from, to) {
  const examples = collectExamples([]);
  for (let time = from; time < to; time++) {
    const actual = 100 + noiseAt(time) * logit(((time + 0.5) * 0.6180339887) % 1);
    examples.add({ features: [], place: "a", time, actual, baseline: 80 });
  }
  return examples.done();
}

/** It knows the noise, and states it `times` as wide. */
const knowing = (times, answers = () => true) => ({
  name: "knowing",
  predict: async ({ time }) => ({
    mean: time.map((each) => (answers(each) ? 100 : Number.NaN)),
    quantiles: Array.from(time, (each) => LEVELS.map((level) => 100 + times * noiseAt(each) * logit(level))),
  }),
});

/** It learns the mean, and keeps it in a file of its own kind. */
const MEAN = {
  name: "mean",
  async fit({ source, until }) {
    const { actual, count } = await source.before(until);
    return { bytes: Buffer.from(String(actual.reduce((a, b) => a + b) / count)), extension: "txt", features: [] };
  },
  async predict({ time }, fit) {
    const { mean } = await fit.open(async (bytes) => ({ mean: Number(bytes), async [Symbol.asyncDispose]() {} }));
    return { mean: time.map(() => mean) };
  },
};

const VALIDATION = {
  fitFrom: 0,
  folds: [2000, 4000].map((from) => ({ from, to: from + 2000 })),
  gateFrom: 5000,
  end: 6000,
};
const SOURCE = { before: async (until) => examplesOf(0, until), within: async ({ from, to }) => examplesOf(from, to) };
const modelOf = (forecaster, ensemble) =>
  toyTargetModel({ features: [], support: "amounts", candidates: [MEAN, forecaster], ensembles: [ensemble] });

async function predictedLater(targetModel, serving = targetModel) {
  const { final, files } = await fitTargetModel(targetModel, VALIDATION, SOURCE, NO_FITTER, 0.95);
  const examples = examplesOf(6000, 10_000);
  const estimates = await estimate(serving, JSON.parse(JSON.stringify(final)), examples, fitFiles(files));
  return { targetModel, examples, estimates };
}

const shareUnder = (predicted, level) =>
  predicted.examples.actual.filter(
    (actual, row) => actual <= quantileOf(distributionOf(predicted, row).grid, level, "amounts"),
  ).length / predicted.examples.count;

const halves = (predicted) => [0, 1].map((odd) => scoresOf([predicted], 0.95, (_, row) => row % 2 === odd));

it("keeps quantiles that are right as they are", async () => {
  const predicted = await predictedLater(modelOf(knowing(1), { knowing: 1 }));
  for (const row of [0, 1]) {
    const { grid, upper } = distributionOf(predicted, row);
    expect(Math.abs(quantileOf(grid, 0.9, "amounts") - 100 - noiseAt(row) * logit(0.9))).toBeLessThan(0.2);
    expect(Math.abs(upper - 100 - noiseAt(row) * logit(0.975))).toBeLessThan(0.3);
  }
});

it.each([0.5, 1.5])("calibrates quantiles that are %f times as wide as they should be", async (times) => {
  const predicted = await predictedLater(modelOf(knowing(times), { knowing: 1 }));
  expect(Math.abs(scoresOf([predicted], 0.95).coverage - 95)).toBeLessThan(1);
  for (const level of [0.1, 0.5, 0.9]) expect(Math.abs(shareUnder(predicted, level) - level)).toBeLessThan(0.02);
});

it("averages one member's own quantiles with those of another's residuals", async () => {
  const [calm, noisy] = halves(await predictedLater(modelOf(knowing(1), { mean: 0.5, knowing: 0.5 })));
  // The residuals' part is the same for both, so the widths differ by half of what the own quantiles' do.
  expect(noisy.width - calm.width).toBeCloseTo(0.5 * (6 - 1) * 2 * logit(0.975));
  expect(Math.abs((calm.coverage + noisy.coverage) / 2 - 95)).toBeLessThan(1);
});

it("answers from the others, with intervals that hold, once a member has nothing to say", async () => {
  const ensemble = { mean: 0.5, knowing: 0.5 };
  const predicted = await predictedLater(
    modelOf(knowing(1), ensemble),
    modelOf(
      knowing(1, () => false),
      ensemble,
    ),
  );
  expect(predicted.estimates.point[0]).toBeCloseTo(100, 1);
  expect(Math.abs(scoresOf([predicted], 0.95).coverage - 95)).toBeLessThan(1);
});

it("takes own quantiles as they are where nothing has been validated", async () => {
  const fitted = { ...baselineTargetModel(0.95), members: [{ kind: "knowing", weight: 1 }] };
  const { upper } = await estimate(modelOf(knowing(1)), fitted, examplesOf(1, 2), fitFiles());
  expect(upper[0]).toBeCloseTo(100 + 6 * logit(0.975));
});

it.each([
  [modelOf(MEAN, { mean: 1 }), "toy has two forecasters named mean"],
  [modelOf(knowing(1), { knowin: 1 }), "names knowin, which is no candidate"],
])("refuses an ensemble whose members cannot be told: %#", async (targetModel, message) => {
  await expect(fitTargetModel(targetModel, VALIDATION, SOURCE, NO_FITTER, 0.95)).rejects.toThrow(message);
});
