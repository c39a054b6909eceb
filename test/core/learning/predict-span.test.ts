import { expect, it } from "vitest";
import { baselineTargetModel, estimate } from "../../../core/learning/estimate.ts";
import { featureOf, pickExamples } from "../../../core/learning/examples.ts";
import { predictSpan } from "../../../core/learning/predict-span.ts";
import { scoresOf } from "../../../core/learning/scores.ts";
import { toyExamples, toyTargetModel } from "./toy.ts";

it("scores a span in batches as it does at once, and keeps only the features that are reported", async () => {
  const all = toyExamples(0, 300);
  const targetModel = toyTargetModel({
    reported: ["step"],
    errorScale: (_, some, row) => 1 + featureOf(some, row, "slope"),
  });
  const model = { predict: (own, examples) => estimate(own, baselineTargetModel(0.95), examples) };
  const inBatches = async (count) => {
    const examples = async (_, { batch }) =>
      batch
        ? pickExamples(
            all,
            Array.from({ length: 100 }, (_, at) => 100 * batch.index + at),
          )
        : all;
    return (await predictSpan({ examples, batchesToScore: async () => count }, {}, [targetModel], model, {}))[0];
  };
  const [whole, joined] = [await inBatches(1), await inBatches(3)];
  const { time, horizon, place, stratum } = all;
  expect(joined.estimates).toEqual(whole.estimates);
  expect(scoresOf([joined], 0.95)).toEqual(scoresOf([whole], 0.95));
  expect(joined.examples).toMatchObject({ names: ["step"], time, horizon, place, stratum });
  expect([...joined.examples.features]).toEqual(Array.from(time, (_, row) => featureOf(all, row, "step")));
});
