import { describe, expect, it } from "vitest";
import { calibrate } from "../../../core/learning/calibration.ts";
import { calibrateQuantiles, distributionOf } from "../../../core/learning/distribution.ts";
import { baselineTargetModel, estimate } from "../../../core/learning/estimate.ts";
import { collectExamples } from "../../../core/learning/examples.ts";
import type { Predicted, TargetModel } from "../../../core/learning/model.ts";
import { quantileTally } from "../../../core/learning/quantile-scores.ts";
import { parseLevels, quantileOf } from "../../../core/learning/quantiles.ts";

const COUNTS = {
  candidates: [],
  bounds: [0, Infinity],
  support: "counts",
  errorScale: (mean) => Math.sqrt(0.05 + mean),
} as TargetModel;

function poissonQuantile(mean: number, level: number): number {
  let count = 0;
  for (let term = Math.exp(-mean), sum = term; sum < level; sum += term) term *= mean / ++count;
  return count;
}

/** Poisson counts with means from 0.02 to 60, from a sequence that fills the unit square evenly. */
const residuals = Array.from({ length: 20_000 }, (_, at) => {
  const prediction = 0.02 * 3000 ** (at / 20_000);
  const error = poissonQuantile(prediction, (at * 0.6180339887) % 1) - prediction;
  return { prediction, error, errorScale: Math.sqrt(0.05 + prediction), stratum: 0 };
});

async function predictedFor(means: number[], { factor = 1, hasTable = true } = {}): Promise<Predicted> {
  const collected = collectExamples([]);
  for (const baseline of means) collected.add({ features: [], place: "a", time: 0, actual: 0, baseline });
  const examples = collected.done();
  const calibration = {
    ...calibrate(residuals, 0.95),
    quantiles: hasTable ? calibrateQuantiles(residuals) : undefined,
  };
  const fitted = baselineTargetModel(0.95, calibration);
  return { targetModel: COUNTS, examples, estimates: await estimate(COUNTS, fitted, examples, undefined, factor) };
}

describe("quantiles of counts", () => {
  it.each([0.04, 0.3, 1.3, 4.2, 30.4])(
    "are Poisson's own where the counts are Poisson with a mean of %f",
    async (mean) => {
      const { grid } = distributionOf(await predictedFor([mean]), 0);
      const levels = [0.1, 0.5, 0.8, 0.9];
      const gaps = levels.map((level) => quantileOf(grid, level, "counts") - poissonQuantile(mean, level));
      expect(Math.max(...gaps.map(Math.abs))).toBeLessThanOrEqual(mean < 2 ? 0 : 1);
    },
  );

  it.each([{ factor: 1 }, { factor: 0.5 }, { factor: 4 }, { hasTable: false }])(
    "are whole, never cross, and lie within the interval: %o",
    async (options) => {
      const means = Array.from({ length: 200 }, (_, at) => 0.001 * 1.07 ** at);
      const predicted = await predictedFor(means, options);
      for (const row of means.keys()) {
        const { lower, upper, grid } = distributionOf(predicted, row);
        const all = Array.from({ length: 99 }, (_, at) => quantileOf(grid, (at + 1) / 100, "counts"));
        expect(all).toEqual(all.map(Math.round).sort((a, b) => a - b));
        const inside = [lower, all[4]!, all[94]!, upper];
        expect(inside, `mean ${means[row]}`).toEqual(inside.toSorted((a, b) => a - b));
      }
    },
  );
});

it("scores the median by WAPE, and the deciles by the weighted quantile loss", () => {
  const tally = quantileTally();
  tally.add(10, [4, 4, 4, 4, 8, 10, 10, 10, 20]);
  // Pinball: 6 * (0.1 + 0.2 + 0.3 + 0.4) + 2 * 0.5 + 10 * 0.1 = 8.
  expect(tally.scores()).toEqual({ median_wape: 20, wql: expect.closeTo((100 * 2 * 8) / 9 / 10) });
});

it("reads levels in any order, and refuses what is not one", () => {
  expect(parseLevels("0.9, .10,0.9")).toEqual([0.1, 0.9]);
  for (const text of ["", "80", "0", "0.999", "0.5,", "1e-1", "0.5;0.9"])
    expect(() => parseLevels(text), text).toThrow(/levels from 0.01 to 0.99/);
});
