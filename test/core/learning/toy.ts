import { collectExamples } from "../../../core/learning/examples.ts";
import { seededChance } from "../../../core/sample/chance.ts";

export const NAMES = ["slope", "step", "often_absent", "noisiness"];

/** A known function, with noise that one feature scales. The baseline knows only the mean. */
export function toyExamples(from, to, change = (actual) => actual) {
  const chance = seededChance(from + 1);
  const examples = collectExamples(NAMES);
  for (let time = from; time < to; time++) {
    const [slope, step, extra, noisiness] = [chance.uniform(), chance.uniform(), chance.uniform(), chance.uniform()];
    const absent = chance.uniform() < 0.3;
    const actual =
      20 * slope + (step > 0.5 ? 10 : 0) + (absent ? 0 : extra) + (noisiness > 0.5 ? 4 : 0.5) * chance.normal();
    examples.add({
      features: [slope, step, absent ? Number.NaN : extra, noisiness],
      place: "a",
      time,
      actual: change(actual),
      baseline: 15.4,
    });
  }
  return examples.done();
}

export const toyTargetModel = (more = {}) => ({
  name: "toy",
  part: "all",
  target: "toy",
  features: NAMES,
  candidates: [],
  metric: "mae",
  bounds: [-Infinity, Infinity],
  errorScale: () => 1,
  ...more,
});

/** Predictions that are `off` from the actual values, with intervals of that reach. */
export function predictedOf(examples, off, reach, targetModel = toyTargetModel()) {
  const point = examples.actual.map((actual, row) => actual + off(row));
  return {
    targetModel,
    examples,
    estimates: {
      point,
      lower: point.map((p) => p - reach),
      upper: point.map((p) => p + reach),
      confidence: point.map(() => Number.NaN),
    },
  };
}
