import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { parseSettings } from "../../../../core/config/settings.ts";
import { backtest } from "../../../../core/local/backtest.ts";
import { fare } from "../../../../core/predictors/fare/index.ts";
import { backtestRows } from "../../../../core/predictors/fare/records.ts";
import { openDuck } from "../../../../core/stores/duck.ts";
import { DAY } from "../../../../core/time/clock.ts";
import { startWarmFitter } from "../../../harness/fitter.ts";
import { csvOf } from "../../panel/feature-store/trips.ts";
import { START, townTrips } from "./town.ts";

const duck = await openDuck({ isSmall: true });
afterAll(() => duck[Symbol.asyncDispose]());

async function backtestOf(trips: Parameters<typeof csvOf>[0], days: number) {
  const path = join(duck.folder, "trips.csv");
  await writeFile(path, csvOf(trips));
  const request = { predictor: fare, paths: [path], from: START + days * DAY, settings: parseSettings() };
  await using result = await backtest({ ...request, startFitter: startWarmFitter });
  return {
    notice: result.model.notice,
    rows: [...backtestRows(result.predicted)] as Record<string, number & string>[],
  };
}

describe("the fare backtest", () => {
  it("gives each trip three times, and prices one that lacks an input without it", async () => {
    const trips = townTrips(12, 150).map((each, at) => ({
      ...each,
      ...(at % 4 === 0 && { distanceMiles: undefined }),
      ...(at % 6 === 0 && { dropoffTime: undefined }),
    }));
    const scored = trips.filter(({ pickupTime }) => pickupTime >= START + 10 * DAY);
    const { rows } = await backtestOf(trips, 10);
    const [route, distance, duration] = ["route", "distance", "duration"].map((inputs) =>
      rows.filter((row) => row.inputs === inputs),
    );
    for (const own of [route, distance, duration]) {
      expect(own).toMatchObject(
        scored.map((each) => ({ pickup_time: each.pickupTime, dropoff_place: each.dropoffPlace, actual: each.fare })),
      );
    }
    scored.forEach(({ distanceMiles, dropoffTime, fare: actual }, at) => {
      if (distanceMiles === undefined) expect(distance![at]!.prediction).toBe(route![at]!.prediction);
      if (dropoffTime === undefined) expect(duration![at]!.prediction).toBe(distance![at]!.prediction);
      if (distanceMiles && dropoffTime) expect(duration![at]!.prediction).toBeCloseTo(actual, 0);
    });
  });

  it("answers from a few dozen trips with the baseline, and says so", async () => {
    const { notice, rows } = await backtestOf(townTrips(3, 20), 2);
    expect(notice).toMatch(/a model needs 500/);
    expect(rows.length).toBeGreaterThan(40);
    expect(
      rows.filter(({ lower, prediction, upper }) => !(lower! > 0 && lower! <= prediction! && prediction! <= upper!)),
    ).toEqual([]);
  });
});
