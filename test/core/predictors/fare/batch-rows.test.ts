import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { readTripsToScore } from "../../../../core/intake/trips-to-score.ts";
import { featureOf } from "../../../../core/learning/examples.ts";
import type { Model } from "../../../../core/learning/model.ts";
import { scoreRows } from "../../../../core/predictors/fare/batch-rows.ts";
import { fare } from "../../../../core/predictors/fare/index.ts";
import type { FareStatistics } from "../../../../core/predictors/fare/statistics.ts";
import { DAY } from "../../../../core/time/clock.ts";
import { csvOf, historyOf } from "../../panel/feature-store/trips.ts";
import { START, townTrips } from "./town.ts";

const history = await historyOf([townTrips(3, 200)]);
afterAll(() => history[Symbol.asyncDispose]());

/** A dollar a mile, so that a price shows whose it is. */
const model = {
  version: "v1",
  statistics: await fare.fitStatistics(history, START + 3 * DAY),
  async predict(_targetModel, examples) {
    const point = examples.time.map((_, row) => featureOf(examples, row, "miles"));
    return { point, lower: point, upper: point, confidence: point };
  },
} as Model<FareStatistics>;

async function scoreCsv(text: string) {
  const { duck, settings } = history;
  const path = join(duck.folder, "to-score.csv");
  await writeFile(path, text);
  const file = await readTripsToScore(duck, path, { key: "to-score.csv", settings });
  const { query, scored } = await scoreRows(history, model, file, { batchId: "b", predictionDate: "2024-05-01" });
  const rows = await duck.all<{ prediction: number | null; reason: string | null }>(
    `SELECT prediction, reason FROM (${query})`,
  );
  return { scored, prices: rows.map(({ prediction, reason }) => prediction ?? reason) };
}

describe("batch scoring", () => {
  it("puts each price beside its own row, in a file of more than one slice", async () => {
    const trips = townTrips(5, 26_000).map((each, at) => (at % 1000 ? each : { ...each, distanceMiles: -1 }));
    const expected = trips.map(({ distanceMiles }) => (distanceMiles < 0 ? "negative_distance" : distanceMiles));
    const { scored, prices } = await scoreCsv(csvOf(trips));
    expect(prices.length).toBe(trips.length);
    expect(prices.findIndex((price, at) => price !== expected[at])).toBe(-1);
    expect(scored).toBe(expected.filter((price) => typeof price === "number").length);
  });

  it("keeps in step after a line of totals", async () => {
    const trips = townTrips(1, 10);
    const lines = csvOf(trips).split("\n").toSpliced(-1, 0, "Total,,,,50,200");
    expect((await scoreCsv(lines.join("\n"))).prices).toEqual(trips.map(({ distanceMiles }) => distanceMiles));
  });

  it("gives no rows for a file of none", async () => {
    expect(await scoreCsv(csvOf([]))).toEqual({ scored: 0, prices: [] });
  });
});
