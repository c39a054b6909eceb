import { describe, expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { collectExamples } from "../../../core/learning/examples.ts";
import { judge, reasonsOf } from "../../../core/learning/gate.ts";
import { scoresOf } from "../../../core/learning/scores.ts";
import { predictedOf, toyExamples } from "./toy.ts";

const settings = parseSettings();
const examples = toyExamples(0, 200);
const offBy = (error, reach = 100) => [predictedOf(examples, typeof error === "function" ? error : () => error, reach)];
const exported = [{ export_error: 1e-6 }];
const failed = (verdict) => verdict.checks.filter(({ passed }) => !passed).map(({ check }) => check);

it("scores as the definitions say", () => {
  const few = collectExamples([]);
  for (const actual of [10, 20, 0, 10]) few.add({ features: [], place: "a", time: 0, actual, baseline: 10 });
  const scores = scoresOf([predictedOf(few.done(), (row) => [1, -4, 2, 0][row], 2)], 0.9);
  expect(scores).toMatchObject({ mae: 7 / 4, wape: 17.5, bias: -2.5, coverage: 75, width: 4, baseline: { mae: 5 } });
  expect(scores.mape).toBeCloseTo(10);
  expect(scores.winkler).toBeCloseTo(4 + (20 * 2) / 4);
  expect(scores.constant_winkler).toBeCloseTo(8);
});

it("passes a challenger that is within the margin of the champion", () => {
  expect(judge(exported, offBy(1.04), { version: "v1", predicted: offBy(1), unseenFrom: 0 }, settings).passed).toBe(
    true,
  );
});

it("refuses one that is worse than the champion, and names both errors", () => {
  const verdict = judge(exported, offBy(1.2), { version: "v1", predicted: offBy(1), unseenFrom: 0 }, settings);
  expect(failed(verdict)).toEqual(["champion"]);
  expect(reasonsOf(verdict)).toBe("toy: MAE 1.20 against 1.00 for v1, with 5% allowed");
});

it("gives the champion no credit for examples that it was fitted on", () => {
  const championScore = { version: "v1", predicted: offBy((row) => (row < 150 ? 0 : 2)), unseenFrom: 150 };
  expect(judge(exported, offBy(1.5), championScore, settings).passed).toBe(true);
});

it.each([
  { times: 1.5, overAll: 0.8, champion: false, refused: [] },
  { times: 1.5, overAll: 0.98, champion: false, refused: ["baseline"] },
  { times: 2.5, overAll: 0.8, champion: false, refused: ["baseline"] },
  { times: 1.5, overAll: 0.8, champion: true, refused: ["baseline"] },
])("lets only a first model that is better over all windows lose the last to the baseline: %j", (given) => {
  const predicted = offBy(given.times * scoresOf(offBy(0), 0.95).baseline.mae);
  const windows = [{ scores: { examples: 900, mae: given.overAll, baseline: { mae: 1 } } }];
  const champion = given.champion ? { version: "v1", predicted, unseenFrom: 0 } : undefined;
  const verdict = judge([{ ...exported[0], target: "toy", windows }], predicted, champion, settings);
  expect(failed(verdict)).toEqual(given.refused);
});

it.each([
  ["baseline", exported, offBy(30)],
  ["coverage", exported, offBy((row) => (row % 4 === 0 ? 2 : 0), 1)],
  ["export", [{ export_error: 0.01 }], offBy(1)],
])("refuses on the %s check alone", (check, reports, predicted) => {
  expect(failed(judge(reports, predicted, undefined, settings))).toEqual([check]);
});

it.each([
  [0, 4, ["coverage"]],
  [4, 4, []],
  [4, 2, ["coverage"]],
  [3, 3, ["coverage"]],
])("with the champion missing one in %i and the challenger one in %i, refuses on %j", (theirs, ours, refusals) => {
  // Every error is near 1, and only the intervals differ.
  const missing = (oneIn) => offBy((row) => (row % oneIn === 0 ? 1.01 : 0.99), 1);
  const championScore = { version: "v1", predicted: missing(theirs), unseenFrom: 0 };
  expect(failed(judge(exported, missing(ours), championScore, settings))).toEqual(refusals);
});

describe("the refit", () => {
  const times = (factor) => offBy((row) => (factor - 1) * examples.actual[row] + 1);
  const verdictOn = (probes, championScore?) =>
    judge(exported, offBy(1), championScore, settings, {
      refit: offBy(1),
      validationFit: offBy(1),
      fairFrom: 0,
      changeLearnt: false,
      changeAccepted: false,
      ...probes,
    });

  it("passes where it answers as its validation fit does", () => {
    const { passed, checks } = verdictOn({ champion: { version: "v1", predicted: offBy(1.2) } });
    expect(passed).toBe(true);
    expect(checks.map(({ check }) => check)).toEqual([
      "export",
      "baseline",
      "coverage",
      "refit",
      "agreement",
      "agreement",
    ]);
  });

  it("is refused where it has learnt another unit", () => {
    const verdict = verdictOn({ refit: times(0.1) });
    expect(failed(verdict)).toEqual(["refit", "agreement"]);
    expect(reasonsOf(verdict)).toMatch(/answers differ by 8\d\.\d% from those of its validation fit, with 30% allowed/);
  });

  it("is not scored on rows from before a new tariff that it quotes", () => {
    const refit = offBy((row) => (row < 150 ? 0.2 * examples.actual[row] : 1));
    expect(failed(verdictOn({ refit }))).toEqual(["refit"]);
    expect(failed(verdictOn({ refit, fairFrom: 150 }))).toEqual([]);
  });

  it("may have learnt a new tariff, if its own intervals hold and the step is no change of unit", () => {
    const afterRiseOf = (rise, refit = offBy(1)) =>
      failed(verdictOn({ refit, validationFit: times(1 / rise), changeLearnt: true }));
    expect(failed(verdictOn({ validationFit: times(1 / 1.4) }))).toEqual(["agreement"]);
    expect(afterRiseOf(1.4)).toEqual([]);
    expect(afterRiseOf(1.61)).toEqual(["agreement"]);
    expect(afterRiseOf(1.4, offBy(1, 0.5))).toEqual(["coverage"]);
  });

  it("may leave the champion only where the champion has lost by as much, or a person accepted the change", () => {
    const champion = { version: "v1", predicted: times(0.5) };
    expect(failed(verdictOn({ champion }))).toEqual(["agreement"]);
    expect(failed(verdictOn({ champion }, { ...champion, unseenFrom: 0 }))).toEqual([]);
    expect(failed(verdictOn({ champion, changeAccepted: true }))).toEqual([]);
  });
});
