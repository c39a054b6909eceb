import { globSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { startLocalFitter } from "../../cli/fitter.ts";
import { parseSettings } from "../../core/config/settings.ts";
import { scoresOf } from "../../core/learning/scores.ts";
import { type Backtest, backtest } from "../../core/local/backtest.ts";
import { summariseBacktest } from "../../core/local/backtest-summary.ts";
import { forecast } from "../../core/predictors/forecast/index.ts";
import type { Target } from "../../core/predictors/forecast/measures.ts";
import { boroughSums, totalsOf } from "../../core/predictors/forecast/totals.ts";
import { areasOf, zonesOf } from "../../core/predictors/forecast/zones.ts";
import { parseLocal } from "../../core/time/clock.ts";
import { realDataFor } from "./real-data.ts";
import { showScores } from "./scores.ts";

const GREEN = realDataFor("the accuracy of forecasts", "taxi/green");

/** By area: the bias of its totals, and how often their intervals held, both in percent. */
async function scoreTotals({ history, predicted, model }: Backtest, target: Target) {
  const zones = await zonesOf(history, []);
  const sums = boroughSums(predicted, zones).filter((sum) => sum.target === target);
  return areasOf(zones).map((area) => {
    const totals = totalsOf(area, sums, model, 0.95);
    let [held, said, happened] = [0, 0, 0];
    for (const day of totals) {
      const own = sums.filter(({ time, borough }) => time === day.time && area.boroughs.includes(borough));
      const actual = own.reduce((sum, each) => sum + each.actual, 0);
      if (actual >= day.lower && actual <= day.upper) held++;
      said += day.mean;
      happened += actual;
    }
    return { area: area.slug, coverage: (100 * held) / totals.length, bias: 100 * (said / happened - 1) };
  });
}

describe.skipIf(!GREEN)("forecasts of green taxis", () => {
  it.each([
    { history: "20 months", files: "*.parquet", from: "2023-09-01", trips: 21.0, revenue: 28.7 },
    { history: "6 months", files: "*2023-*.parquet", from: "2023-07-03", trips: 22.3, revenue: 30.3 },
  ])("meet their targets with $history of history", async ({ files, from, ...mostWape }) => {
    await using result = await backtest({
      predictor: forecast,
      paths: globSync(join(GREEN, files)).sort(),
      from: parseLocal(from),
      settings: parseSettings(),
      startFitter: startLocalFitter,
    });
    const { notice, targets } = summariseBacktest(result);
    showScores(`Forecasts from ${from}`, targets);
    expect(notice).toBeNull();
    for (const target of ["trips", "revenue"] as const) {
      const { wape, bias, coverage, winkler, constant_winkler, by_horizon } = targets[target]!;
      expect.soft(wape, `${target}: WAPE`).toBeLessThanOrEqual(mostWape[target]);
      expect.soft(Math.abs(bias!), `${target}: bias`).toBeLessThanOrEqual(2);
      expect.soft(Math.abs(coverage! - 95), `${target}: coverage less 95`).toBeLessThanOrEqual(2);
      expect.soft(winkler! / constant_winkler!, `${target}: interval score`).toBeLessThanOrEqual(0.8);
      for (const [horizon, scores] of Object.entries(by_horizon)) {
        expect.soft(scores.coverage, `${target}: coverage on day ${horizon}`).toBeGreaterThanOrEqual(90);
      }
      for (const { area, coverage, bias } of await scoreTotals(result, target)) {
        expect.soft(coverage, `${target}: coverage of ${area}`).toBeGreaterThanOrEqual(85);
        // These two see less than a trip a day, so their sums are mostly chance.
        if (area === "ewr" || area === "staten_island") continue;
        expect.soft(Math.abs(bias), `${target}: bias of ${area}`).toBeLessThanOrEqual(10);
      }
    }
  });

  it("beat the baseline, and hold their intervals' level, at each distance up to 70 days", async () => {
    await using result = await backtest({
      predictor: forecast,
      paths: globSync(join(GREEN, "*2022-*.parquet")).sort(),
      from: parseLocal("2022-08-01"),
      settings: parseSettings({ forecast: { horizonDays: 70 } }),
      startFitter: startLocalFitter,
    });
    const bands = Map.groupBy(
      result.predicted,
      ({ targetModel }) => `${targetModel.target}, days ${targetModel.horizons}`,
    );
    expect([result.model.notice, bands.size]).toEqual([null, 10]);
    for (const [name, predicted] of bands) {
      const { wape, baseline, coverage } = scoresOf(predicted, 0.95);
      expect.soft(wape, `${name}: WAPE`).toBeLessThan(baseline.wape!);
      expect.soft(Math.abs(coverage! - 95), `${name}: coverage less 95`).toBeLessThanOrEqual(2.5);
    }
  });
});
