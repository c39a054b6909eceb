import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { startLocalFitter } from "../../cli/fitter.ts";
import { parseSettings } from "../../core/config/settings.ts";
import { backtest } from "../../core/local/backtest.ts";
import { summariseBacktest } from "../../core/local/backtest-summary.ts";
import { fare } from "../../core/predictors/fare/index.ts";
import { BACKTEST_COLUMNS, backtestRows } from "../../core/predictors/fare/records.ts";
import { tableOf } from "../../core/stores/parquet.ts";
import { parseLocal } from "../../core/time/clock.ts";
import { realDataFor } from "./real-data.ts";
import { showScores } from "./scores.ts";

const TAXI = realDataFor("the accuracy of fares", "taxi");

const filesIn = (folder: string, pattern: RegExp) =>
  readdirSync(join(TAXI, folder))
    .filter((name) => pattern.test(name))
    .map((name) => join(TAXI, folder, name));

const backtestOf = (paths: string[], from: string) =>
  backtest({
    predictor: fare,
    paths,
    from: parseLocal(from),
    settings: parseSettings(),
    startFitter: startLocalFitter,
  });

describe.skipIf(!TAXI)("fares on real trips", () => {
  it("meets the targets on green taxis from 2024-01-01", async () => {
    await using result = await backtestOf(filesIn("green", /_202[34]-/), "2024-01-01");
    await tableOf(result.history.duck, "quotes", BACKTEST_COLUMNS, backtestRows(result.predicted));
    const { targets } = summariseBacktest(result);
    showScores("Green fares", targets);
    for (const [inputs, most] of Object.entries({ route: 3.15, distance: 2.13, duration: 1.32 })) {
      const [scores] = await result.history.duck.all<Record<string, number>>(
        `SELECT count(*) AS trips, avg(abs(prediction - actual)) AS mae, avg((actual BETWEEN lower AND upper)::INTEGER) AS covered,
           avg((actual BETWEEN lower AND upper)::INTEGER)
             FILTER (list_has_any([pickup_place, dropoff_place], ['1', '132', '138'])) AS airports
         FROM quotes WHERE inputs = $1`,
        [inputs],
      );
      expect.soft(scores!.trips).toBe(108_445);
      expect.soft(scores!.mae, inputs).toBeLessThanOrEqual(most);
      expect.soft(Math.abs(scores!.covered! - 0.95), inputs).toBeLessThanOrEqual(0.02);
      expect.soft(scores!.airports, inputs).toBeGreaterThanOrEqual(0.9);
      expect.soft(targets[inputs]!.winkler! / targets[inputs]!.constant_winkler!, inputs).toBeLessThanOrEqual(0.8);
    }
  });

  it("learns from 10,000 trips with ZIP codes", async () => {
    await using result = await backtestOf(filesIn("zip", /\.parquet$/), "2016-02-15");
    const { notice, targets } = summariseBacktest(result);
    showScores("ZIP-coded fares", targets);
    expect(notice).toBeNull();
    for (const { mae, baseline, coverage } of Object.values(targets)) {
      expect.soft(mae).toBeLessThan(0.9 * baseline.mae!);
      expect.soft(Math.abs(coverage! - 95)).toBeLessThanOrEqual(2);
    }
  });

  it("charges the new tariff in January, from the twelve days after the rise of 2022-12-19", async () => {
    await using result = await backtestOf(filesIn("green", /_2022-1|_2023-01/), "2023-01-01");
    const { targets } = summariseBacktest(result);
    // The old tariff would be a fifth too low.
    expect(Math.abs(targets.route!.bias!)).toBeLessThan(8);
    expect(targets.duration!.mae).toBeLessThan(1.6);
  });
});
