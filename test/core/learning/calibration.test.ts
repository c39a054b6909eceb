import { expect, it } from "vitest";
import { bandFor, calibrate } from "../../../core/learning/calibration.ts";

/** Errors that lie evenly between -reach and reach, in an order that has nothing to do with their place. */
const evenly = (count, stratum, spreadAt = (_) => 1, reachAt = spreadAt) =>
  Array.from({ length: count }, (_, at) => ({
    error: (2 * ((at * 0.6180339887) % 1) - 1) * reachAt(at),
    errorScale: spreadAt(at),
    stratum,
  }));

it("gives a rare kind of example an interval of its own", () => {
  const rare = evenly(60, 1, undefined, () => 30);
  const calibration = calibrate([...evenly(20_000, 0), ...rare], 0.95);
  expect(bandFor(calibration, 0, 1, 0.95).upper).toBeCloseTo(0.95, 1);
  expect(bandFor(calibration, 1, 1, 0.95).upper).toBeGreaterThan(28);
});

it("pools a kind of example that is too rare to show its tails", () => {
  const calibration = calibrate([...evenly(20_000, 0), ...evenly(20, 1, undefined, () => 0.01)], 0.95);
  expect(bandFor(calibration, 1, 1, 0.95).upper).toBeCloseTo(0.95, 1);
});

it("states the true confidence for the hardest example in a hundred", () => {
  // One example in fifty has errors of up to 20, so a quarter of its errors are within 5. The rest all are.
  const spreadAt = (at) => (at < 49_000 ? 1 : 20) + at / 1e6;
  const calibration = calibrate(evenly(50_000, 0, spreadAt), 0.95, 5);
  expect(bandFor(calibration, 0, spreadAt(49_500), 0.95, 5).within).toBeCloseTo(0.25, 1);
  expect(bandFor(calibration, 0, spreadAt(20_000), 0.95, 5).within).toBe(1);
});
