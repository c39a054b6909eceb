import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { parseSettings } from "../../../../core/config/settings.ts";
import type { Model } from "../../../../core/learning/model.ts";
import { type Backtest, backtest } from "../../../../core/local/backtest.ts";
import { historyOfFiles } from "../../../../core/local/files.ts";
import { forecast } from "../../../../core/predictors/forecast/index.ts";
import { seededChance } from "../../../../core/sample/chance.ts";
import type { Layout } from "../../../../core/series/layout.ts";
import { DAY } from "../../../../core/time/clock.ts";
import { startWarmFitter } from "../../../harness/fitter.ts";
import { type Counts, publishedBy, START, town } from "./town.ts";

const { file, trips } = town();
const settings = parseSettings();
const run = (paths: string[], day: number) =>
  backtest({
    predictor: forecast,
    paths,
    from: START + day * DAY,
    settings,
    startFitter: startWarmFitter,
    concurrency: 1,
  });
const modelOf = ({ model }: Backtest) => model as Model<Layout>;
const undated = (rows: Iterable<object>) => [...rows].map((row) => ({ ...row, forecast_generated: 0 }));
const rowsOf = async (result: Backtest) =>
  undated(await forecast.backtest!.rows(result.predicted, modelOf(result), result.history));

const chance = seededChance(1);
const noisy =
  (means: Record<string, number>): Counts =>
  (day) =>
    Object.fromEntries(
      Object.entries(means).map(([place, mean]) => [place, chance.poisson(day % 7 < 5 ? mean : mean / 2)]),
    );

describe("a fitted forecast", () => {
  const table = file([
    "LocationID,Borough,Zone",
    ..."1,EWR 2,Bronx 3,Bronx 4,Bronx 5,Staten Island 6,Queens 7,Queens"
      .split(/ (?=\d)/)
      .map((zone) => `${zone},Somewhere`),
  ]);
  const counts = noisy({ 1: 3, 2: 80, 3: 20, 4: 0.3, 5: 10, 6: 60, 7: 1 });
  const earlier = [table, trips(0, 63, counts)];
  let result: Backtest;
  let week: Awaited<ReturnType<typeof publishedBy>>;

  beforeAll(async () => {
    result = await run([...earlier, trips(63, 80, counts)], 63);
    await using history = await historyOfFiles(earlier, settings);
    week = await publishedBy(result.model, history);
  });
  afterAll(() => result[Symbol.asyncDispose]());

  it("tries CatBoost and the pooled model for each group and target, and scores the last seven days", () => {
    expect(result.reports.map(({ name }) => name)).toEqual([
      "bronx_si-trips",
      "bronx_si-revenue",
      "queens-trips",
      "queens-revenue",
    ]);
    for (const { losses, windows } of result.reports) {
      expect(losses.map(({ ensemble }) => ensemble)).toEqual(
        expect.arrayContaining([{ catboost: 1 }, { pooled: 1 }, null]),
      );
      const scores = { mape: expect.any(Number), wape: expect.any(Number), rmse: expect.any(Number) };
      expect(windows.at(-1)).toMatchObject({ from: START + 56 * DAY, to: START + 63 * DAY, scores });
    }
  });

  it("is the same when later trips are added to the files, or changed", async () => {
    await using other = await run([...earlier, trips(63, 70, noisy({ 2: 400, 7: 90 }))], 63);
    expect(other.reports).toEqual(result.reports);
    expect(await rowsOf(other)).toEqual(undated(week.rows));
    expect((await rowsOf(result)).slice(0, 49)).toEqual(undated(week.rows));
  });

  it("has every prediction within its interval, and nothing negative", () => {
    for (const each of [...week.rows, ...week.totals.flatMap(({ days }) => days)]) {
      for (const target of ["trips", "revenue"] as const) {
        const values = [0, each[`${target}_lower`]!, each[`predicted_${target}`]!, each[`${target}_upper`]!];
        expect(values).toEqual(values.toSorted((a, b) => a - b));
      }
    }
  });

  it.each([
    ["all", [1, 2, 3, 4, 5, 6, 7]],
    ["bronx", [2, 3, 4]],
    ["bronx_si", [2, 3, 4, 5]],
    ["ewr", [1]],
  ])("totals %s as the sum of its zones", (area, zones) => {
    const { days } = week.totals.find(({ slug }) => slug === area)!;
    expect(days).toHaveLength(7);
    for (const [at, total] of days.entries()) {
      const own = week.rows.slice(7 * at, 7 * at + 7).filter((row) => zones.includes(row.zone_id as number));
      for (const field of ["predicted_trips", "predicted_revenue"] as const) {
        expect(total[field]).toBeCloseTo(
          own.reduce((sum, row) => sum + row[field]!, 0),
          6,
        );
      }
    }
  });

  it("gives a total a narrower interval than its zones' bounds add up to", () => {
    const widthOf = ({ trips_lower, trips_upper }: { trips_lower: number; trips_upper: number }) =>
      trips_upper - trips_lower;
    const added = week.rows.slice(0, 7).reduce((sum, row) => sum + widthOf(row), 0);
    expect(widthOf(week.totals.find(({ slug }) => slug === "all")!.days[0]!)).toBeLessThan(0.8 * added);
  });
});

describe("with under five weeks of history", () => {
  it("serves the mean of the same weekdays, and says so", async () => {
    await using result = await run([trips(0, 28, (day) => ({ 74: 50 + day }))], 21);
    expect(result.model.notice).toMatch(/simple baseline/);
    const own = (await rowsOf(result)).filter((row) => row.zone_id === 74);
    expect(own.map((row) => row.predicted_trips)).toEqual([57, 58, 59, 60, 61, 62, 63]);
  });

  it("forecasts from a single day, with a wide interval", async () => {
    await using result = await run([trips(0, 8, () => ({ 74: 100 }))], 1);
    const row = (await rowsOf(result)).findLast((each) => each.zone_id === 74)!;
    expect(row.predicted_trips).toBe(100);
    expect(row.trips_upper).toBeGreaterThan(150);
  });

  it("leaves out a ZIP code until it has had a trip", async () => {
    const counts: Counts = (day): Record<string, number> => (day < 24 ? { 10001: 50 } : { 10001: 50, 10002: 50 });
    await using result = await run([trips(0, 35, counts, "zip")], 21);
    const days = (await rowsOf(result))
      .filter((row) => row.zone_id === "10002")
      .map((row) => (row.forecast_date - START) / DAY);
    expect(days).toEqual([28, 29, 30, 31, 32, 33, 34]);
  });
});
