import { expect, it } from "vitest";
import { publish } from "../../../core/pipeline/publish.ts";
import { addPredictor } from "../../../core/predictors/added.ts";
import { readRecord } from "../../../core/registry/versions.ts";
import { seededChance } from "../../../core/sample/chance.ts";
import * as series from "../../../core/series/index.ts";
import { HOUR, WEEK } from "../../../core/time/clock.ts";
import { pastWeeks } from "../../../examples/dropoffs/past-weeks.ts";
import { startHost } from "../../harness/host.ts";
import { at, countsFile, historyOf } from "../predictors/demand/counts.ts";

const [FROM, END] = ["2024-01-01", "2024-02-26"];
const chance = seededChance(1);
const HOURS = (at(END) - at(FROM)) / HOUR;
const COUNTS = Array.from({ length: HOURS }, (_, hour) =>
  Math.round((40 + 20 * Math.sin(hour / 3.82)) * (1 + 0.2 * chance.normal())),
);
const countAt = (local) => Math.max(0, COUNTS[(local - at(FROM)) / HOUR]);
const file = (from = FROM) => countsFile(from, END, { 2: (local) => 2 * countAt(local), 3: countAt });

const declared = (forecaster) =>
  series.seriesPredictor({
    name: "weekly",
    learnsFrom: ["counts"],
    targets: { trips: series.count("pickups") },
    step: series.hours(1),
    horizon: 6,
    series: async (_, seen) => seen.sort().map((place) => ({ place, name: null, borough: null, listed: false })),
    baseline: series.seasonalMean({ season: series.weeks(1), last: 1 }),
    features: [series.calendar(), series.lags(1), series.seasonalProfile()],
    candidates: [series.lightgbm({ n_estimators: 10 }), forecaster],
    model: { ensembles: [{ lightgbm: 0.5, [forecaster.name]: 0.5 }] },
  });

it("validates, gates, stores and publishes a forecaster that has no fit, and answers without it", async () => {
  const forecaster = { ...pastWeeks };
  const predictor = declared(forecaster);
  addPredictor(predictor);
  await using stack = await startHost({ predictors: ["weekly"] });
  await stack.host.drop(await file());
  await stack.settle();
  const { services } = stack.host;

  const [model] = (await (await stack.get("/models")).json()).models;
  expect(model).toMatchObject({ predictor: "weekly", notice: null });
  const [report] = (await readRecord(services.stores.lake, model, model.version)).target_models;
  expect(report.chosen).toEqual({ lightgbm: 0.5, "past-weeks": 0.5 });
  expect(Math.abs(model.versions[0].gate.scores.trips.coverage - 95)).toBeLessThan(5);

  const published = async () => (await (await stack.get("/series/weekly/3?quantiles=0.1,0.9")).json()).predictions;
  const together = await published();
  // As when a pretrained model's weights cannot be had.
  forecaster.predict = series.seriesForecaster({
    name: "",
    forecast: (queries) => queries.map(() => undefined),
  }).predict;
  await publish(model.dataset, predictor, services, { force: true });
  const alone = await published();

  expect(together).toHaveLength(6);
  for (const [ahead, row] of together.entries()) {
    const past = Array.from({ length: 8 }, (_, week) => countAt(at(END) + ahead * HOUR - (week + 1) * WEEK));
    expect(row.prediction).toBeCloseTo((past.reduce((a, b) => a + b) / 8 + alone[ahead].prediction) / 2, 2);
    const ordered = [row.lower, row["q0.1"], row.median, row["q0.9"], row.upper];
    expect(ordered).toEqual(ordered.toSorted((a, b) => a - b));
  }
});

const eachStep = (forecast) => (queries) => queries.map(({ past, steps }) => steps.map((step) => forecast(past, step)));

it("shows a forecaster each example's own series as of its own origin, and refuses what it cannot mean", async () => {
  const [predictor, history] = [declared(pastWeeks), await historyOf([await file("2024-02-17")])];
  const span = { from: at(END) - 24 * HOUR, to: at(END) };
  const [targetModel] = await predictor.targetModels(history);
  const statistics = await predictor.fitStatistics(history, span.from);
  const examples = await predictor.examples(history, { targetModel, statistics, span, purpose: "score" });
  const forecastBy = (forecast) => series.seriesForecaster({ name: "own", forecast }).predict(examples);

  expect(new Set(examples.horizon).size).toBe(6);
  const atOrigins = examples.time.map(
    (time, row) => (examples.place[row] === "2" ? 2 : 1) * countAt(time - examples.horizon[row] * HOUR),
  );
  expect((await forecastBy(eachStep((past) => ({ mean: past.at(past.origin) })))).mean).toEqual(atOrigins);

  await expect(forecastBy(eachStep((past, step) => ({ mean: past.at(step) })))).rejects.toThrow(series.LeakError);
  await expect(forecastBy(eachStep(() => ({ mean: 1, quantiles: [0, 2] })))).rejects.toThrow("15 finite quantiles");
  await expect(forecastBy((queries) => queries.slice(1).map(() => undefined))).rejects.toThrow(
    "must answer each query",
  );
});
