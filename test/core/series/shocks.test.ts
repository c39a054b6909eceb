import { describe, expect, it } from "vitest";
import { demand } from "../../../core/predictors/demand/index.ts";
import { forecast } from "../../../core/predictors/forecast/index.ts";
import { DAY, hourOf } from "../../../core/time/clock.ts";
import { at, countsHistory, wobble } from "../predictors/demand/counts.ts";

const STORM = at("2024-04-16");
const usual = (local: number) => 200 + 10 * hourOf(local) + wobble(local, 20);

describe.each([
  { predictor: demand, name: "later" },
  { predictor: forecast, name: "queens-trips" },
])("$predictor.name", ({ predictor, name }) => {
  /** With no model's correction, over the actual total: the day that many after the storm began, from the day before. */
  async function ratios(days: number, share: number, asked: number[]): Promise<number[]> {
    const pickups = (local: number) =>
      Math.round(usual(local) * (local >= STORM && local < STORM + days * DAY ? share : 1));
    const history = await countsHistory("2024-03-11", "2024-05-10", { 4: pickups, 7: pickups });
    const targetModel = (await predictor.targetModels(history)).find((each) => each.name === name)!;
    const statistics = await predictor.fitStatistics(history, STORM);
    const found = [];
    for (const day of asked) {
      const span = { from: STORM + day * DAY, to: STORM + (day + 1) * DAY };
      const request = { targetModel, statistics, span, purpose: "score" as const, unfinished: true };
      const { scale, actual } = await predictor.examples(history, request);
      found.push(scale.reduce((a, b) => a + b) / actual.reduce((a, b) => a + b));
    }
    return found;
  }

  it("takes two days of a storm for neither a new level nor a weekly pattern", async () => {
    for (const ratio of await ratios(2, 0.3, [4, 7, 8])) expect(Math.abs(ratio - 1)).toBeLessThan(0.03);
  });
});

it("shows a lasting change to the features from its fourth day on", async () => {
  const pickups = (local: number) => Math.round(usual(local) * (local >= STORM ? 0.5 : 1));
  const history = await countsHistory("2024-03-11", "2024-04-24", { 4: pickups });
  const targetModel = (await demand.targetModels(history)).find(({ name }) => name === "later")!;
  const statistics = await demand.fitStatistics(history, STORM);
  const yesterdayOn = async (day: number) => {
    const from = STORM + (day + 0.5) * DAY;
    const request = { targetModel, statistics, span: { from, to: from + DAY / 24 }, purpose: "score" as const };
    const { features, names, place } = await demand.examples(history, request);
    return features[place.indexOf("4") * names.length + names.indexOf("yesterday")];
  };
  expect(await yesterdayOn(2)).toBeCloseTo(1, 1);
  expect(await yesterdayOn(4)).toBeCloseTo(0.5, 1);
});
