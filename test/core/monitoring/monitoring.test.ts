import { describe, expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { stabilityIndex } from "../../../core/monitoring/drift.ts";
import { joinServed } from "../../../core/monitoring/outcomes.ts";
import { findSignals } from "../../../core/monitoring/signals.ts";
import { DAY, formatDate } from "../../../core/time/clock.ts";
import { predictedOf, toyExamples } from "../learning/toy.ts";

describe("signals", () => {
  const record = { version: "v1", target_models: [], gate: { scores: { toy: { mae: 2 } } } };
  const signalsOf = (days) =>
    findSignals(
      days.map((day, at) => ({
        day: formatDate(at * DAY),
        version: "v1",
        target: "toy",
        metric: "mae",
        examples: 500,
        error: 2,
        bias: 0,
        drift: 0,
        ...day,
      })),
      record,
      parseSettings(),
    );
  const times = (count, day = {}) => new Array(count).fill(day);

  it("raises nothing for a few bad days", () => {
    expect(signalsOf([...times(5), ...times(6, { error: 9 }), {}, ...times(6, { error: 9 })])).toEqual([]);
  });

  it("raises one signal, from its first day, for an error and a bias that last", () => {
    const [signal, ...others] = signalsOf([...times(5), ...times(8, { error: 3, bias: -15 })]);
    expect(others).toEqual([]);
    expect(signal).toMatchObject({ since: "1970-01-06", until: "1970-01-13", decayed: true, drifted: false });
    expect(signal.detail).toBe("toy: MAE 3.00, against 2.00 in validation; toy: predictions 15% too low");
  });

  it("counts the days of every version, though each served for one", () => {
    const days = Array.from({ length: 8 }, (_, at) => ({ version: `v19700101-${at + 1}`, error: 3 }));
    expect(signalsOf(days)).toMatchObject([{ since: "1970-01-01", version: "v19700101-8", decayed: true }]);
  });

  it("sees a decay so slow that each day's validation expects it", () => {
    const decaying = (daily) =>
      Array.from({ length: 150 }, (_, at) => {
        const error = 2 * daily ** at;
        return { error, wape: 10 * error, validated: { error, bias: 0 } };
      });
    expect(signalsOf(decaying(1))).toEqual([]);
    expect(signalsOf(decaying(1.004))).toMatchObject([{ detail: expect.stringContaining("in earlier months") }]);
  });

  it("tells drift of the inputs from decay", () => {
    expect(signalsOf(times(7, { drift: 0.5, drift_feature: "speed" }))).toMatchObject([
      { decayed: false, drifted: true },
    ]);
  });
});

it("finds no drift in the same distribution, and drift in a shifted one", () => {
  const percentiles = Array.from({ length: 99 }, (_, at) => at + 1);
  const even = Array.from({ length: 1000 }, (_, at) => at / 10);
  expect(stabilityIndex(percentiles, even)).toBeLessThan(0.01);
  expect(
    stabilityIndex(
      percentiles,
      even.map((value) => value + 25),
    ),
  ).toBeGreaterThan(0.25);
  expect(stabilityIndex(percentiles, even.slice(0, 10))).toBeNull();
});

it("gives a prediction to the one target model that has its horizon", () => {
  const atHorizon = (horizon) =>
    predictedOf({ ...toyExamples(0, 2), horizon: Float64Array.of(horizon, horizon) }, () => 0, 1);
  const served = [
    { version: "v1", target: "toy", place: "a", time: 1, horizon: 24, prediction: 7, lower: 0, upper: 9 },
  ];
  expect(
    joinServed(served, [atHorizon(1), atHorizon(24)])
      .get("v1")
      .map(({ examples }) => [...examples.horizon]),
  ).toEqual([[24]]);
});

it("joins each version's predictions to the actual values, once however often they were logged", () => {
  const known = predictedOf(toyExamples(0, 5), () => 0, 1);
  const given = (version, time, prediction) => ({
    version,
    target: "toy",
    place: "a",
    time,
    horizon: 0,
    prediction,
    lower: 0,
    upper: 9,
  });
  const joined = joinServed([given("v1", 1, 7), given("v1", 1, 7), given("v2", 3, 8), given("v1", 99, 1)], [known]);
  expect([...joined].map(([version, [own]]) => [version, [...own.estimates.point], [...own.examples.actual]])).toEqual([
    ["v1", [7], [known.examples.actual[1]]],
    ["v2", [8], [known.examples.actual[3]]],
  ]);
});
