import { collectExamples } from "../../core/learning/examples.ts";
import type { TargetModel } from "../../core/learning/model.ts";
import type { Predictor } from "../../core/serving/predictor.ts";
import { sqlTime } from "../../core/stores/duck.ts";
import { DAY, hourOf, WEEK, weekdayOf } from "../../core/time/clock.ts";

/** How many minutes a trip will take, from its distance and the time of its pickup. */
const TARGET_MODEL: TargetModel = {
  name: "minutes",
  part: "all",
  target: "minutes",
  features: ["miles", "hour", "weekday"],
  candidates: [
    { name: "lightgbm", family: "lightgbm", parameters: { objective: "regression_l1" }, earlyStopping: 20 },
    { name: "linear", family: "linear", parameters: {} },
  ],
  metric: "mae",
  bounds: [0, Infinity],
  errorScale: (minutes) => 1 + 0.2 * minutes,
};

const TRIPS = `(SELECT pickup_place AS place, pickup_time AS time, distance_miles AS miles,
  epoch(dropoff_time - pickup_time) / 60 AS minutes FROM trips WHERE miles > 0 AND minutes BETWEEN 1 AND 180)`;

export const duration: Predictor<{ minutesPerMile: number }> = {
  name: "duration",
  learnsFrom: ["trips"],
  axis: "local",
  routes: [],

  targetModels: async () => [TARGET_MODEL],

  async validation(history) {
    const covered = await history.covered();
    const [from, end] = [covered[0]?.from, covered.at(-1)?.to];
    if (from === undefined || end === undefined || end - from < 2 * WEEK) return undefined;
    return { fitFrom: from, folds: [{ from: end - WEEK, to: end }], gateFrom: end - 2 * DAY, end };
  },

  async fitStatistics(history, before) {
    await history.load("trips");
    const sql = `SELECT median(minutes / miles) AS minutesPerMile FROM ${TRIPS} WHERE time < ${sqlTime(before)}`;
    return (await history.duck.all<{ minutesPerMile: number }>(sql))[0]!;
  },

  async examples(history, { targetModel, statistics, span }) {
    await history.load("trips", span.from);
    const trips = await history.duck.all<{ place: string; time: number; miles: number; minutes: number }>(
      `FROM ${TRIPS} WHERE time >= ${sqlTime(span.from)} AND time < ${sqlTime(span.to)} ORDER BY ALL`,
    );
    const examples = collectExamples(targetModel.features, trips.length);
    for (const { place, time, miles, minutes } of trips) {
      const features = [miles, hourOf(time), weekdayOf(time)];
      examples.add({ features, place, time, actual: minutes, baseline: miles * statistics.minutesPerMile });
    }
    return examples.done();
  },

  backtest: {
    columns: { pickup_time: "TIMESTAMP", prediction: "DOUBLE", actual: "DOUBLE" },
    rows: (predicted) =>
      predicted.flatMap(({ examples, estimates }) =>
        Array.from(examples.time, (time, row) => ({
          pickup_time: time,
          prediction: estimates.point[row],
          actual: examples.actual[row],
        })),
      ),
  },
};
