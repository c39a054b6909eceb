import { describe, expect, it } from "vitest";
import { realData } from "../../bench/harness/real-data.ts";
import { JAMS, METR_LA, speedScores } from "../../bench/harness/speed-backtest.ts";
import { realDataFor } from "./real-data.ts";
import { showScores } from "./scores.ts";

async function targetsOf(file, from, settings) {
  const targets = await speedScores(realData(file), from, settings);
  showScores(file, targets);
  return [targets.speed_15, targets.speed_30, targets.speed_60];
}

function expectHonestIntervals({ coverage, winkler, constant_winkler }) {
  expect.soft(coverage).toBeGreaterThanOrEqual(93);
  expect.soft(coverage).toBeLessThanOrEqual(97);
  expect.soft(winkler).toBeLessThanOrEqual(0.8 * constant_winkler);
}

describe.skipIf(!realDataFor("the accuracy of speeds", "traffic"))("real roads", () => {
  it("stays within 0.02 mph of the best public result on METR-LA, over every target that has a reading", async () => {
    const targets = await targetsOf(METR_LA.file, METR_LA.from, {});
    expect(targets.map(({ baseline }) => baseline.mae.toFixed(2))).toEqual(["3.63", "4.40", "5.65"]);
    for (const [at, best] of Object.values(METR_LA.best).entries())
      expect.soft(targets[at].mae).toBeLessThanOrEqual(best + 0.02);
    targets.forEach(expectHonestIntervals);
    for (const { examples, slices, confidence } of targets) {
      expect(examples).toBe(METR_LA.examples);
      expect.soft(slices[JAMS].coverage).toBeGreaterThanOrEqual(90);
      expect(confidence.length).toBeGreaterThan(2);
      for (const { stated, observed } of confidence) expect.soft(Math.abs(stated - observed)).toBeLessThanOrEqual(0.05);
    }
  });

  // Jams are too rare here for confidence to be calibrated: see docs/benchmarks.md.
  it("beats the last reading on Delaware's detectors", async () => {
    const targets = await targetsOf("traffic/deldot/deldot_events.csv.gz", "2019-09-18", {
      roads: { timeZone: "America/New_York" },
    });
    for (const { mae, baseline } of targets) expect.soft(mae).toBeLessThan(0.9 * baseline.mae);
    targets.forEach(expectHonestIntervals);
  });
});
