import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { type Examples, featureOf, filterExamples, matrixFor } from "../../../../core/learning/examples.ts";
import type { History } from "../../../../core/panel/history.ts";
import { demand } from "../../../../core/predictors/demand/index.ts";
import { recentWeeksSplits, rollingOrigin } from "../../../../core/series/splits.ts";
import { DAY, formatTime, HOUR, hourOf, MINUTE, QUARTER_HOUR, type Span, WEEK } from "../../../../core/time/clock.ts";
import { at, countsFile, countsHistory, historyOf, refreshNow, scratchFolder, wobble, ZONES } from "./counts.ts";

const [NEXT_HOUR, LATER] = ["next-hour", "later"];
const busy = (local) => 20 + 2 * Math.floor(hourOf(local)) + wobble(local, 9);

async function examplesOf(history: History, name: string, span: Span, purpose: "fit" | "score", enough?: number) {
  const targetModel = (await demand.targetModels(history)).find((each) => each.name === name)!;
  const statistics = await demand.fitStatistics(history, span.from);
  return demand.examples(history, { targetModel, statistics, span, purpose, enough });
}
const scored = (history: History, name: string, from: number, to: number) =>
  examplesOf(history, name, { from, to }, "score");
const ofZone = (examples: Examples, place: string) => filterExamples(examples, (row) => examples.place[row] === place);
const known = ({ features, baseline, scale, time, stratum }: Examples) => ({
  features,
  baseline,
  scale,
  time,
  stratum,
});

/** `horizons` are the hours at which the target models are scored. */
async function expectServedAsBacktested(then: History, whole: History, horizons: number[]) {
  const { predicted } = await refreshNow(then);
  expect(predicted).toHaveLength(horizons.length);
  for (const [band, { targetModel, examples }] of predicted.entries()) {
    const served = filterExamples(examples, (row) => examples.horizon[row] === horizons[band]);
    const backtested = await scored(whole, targetModel.name, served.time[0]! - 8 * DAY, served.time[0]! + DAY);
    expect(served.count).toBe(ZONES.length);
    expect(known(served)).toEqual(known(filterExamples(backtested, (row) => backtested.time[row] === served.time[0])));
  }
}

describe("an example's features", () => {
  it.each(["2024-02-20 17:00", "2024-03-04 00:00", "2024-03-09 14:00", "2024-03-10 02:00", "2024-03-10 03:00"])(
    "are the same in a backtest as they were when the data ended at %s",
    async (end) => {
      const path = await countsFile("2023-11-01", "2024-03-20", {
        4: busy,
        7: (local) => (local > at("2024-01-02") ? busy(local) : 0),
      });
      await expectServedAsBacktested(await historyOf([path], at(end)), await historyOf([path]), [1, 3, 24]);
    },
  );

  it.each(["2024-02-20 17:00", "2024-03-04 00:00"])(
    "are so by the quarter hour and a week ahead too, across a clock change, from %s",
    async (end) => {
      const settings = { demand: { stepMinutes: 15, horizonHours: 168 } } as const;
      const path = await countsFile("2024-01-01", "2024-03-20", { 4: busy }, QUARTER_HOUR);
      const [then, whole] = [await historyOf([path], at(end), settings), await historyOf([path], undefined, settings)];
      await expectServedAsBacktested(then, whole, [1, 3, 24, 168]);
    },
  );

  it("show other zones' history only as the city's last hours", async () => {
    const examplesBeside = async (neighbour) => {
      const history = await countsHistory("2024-01-01", "2024-02-01", { 3: neighbour, 4: busy, 5: neighbour });
      return ofZone(await scored(history, NEXT_HOUR, at("2024-01-01"), at("2024-02-01")), "4");
    };
    const quiet = await examplesBeside(() => 1);
    expect(quiet.count).toBe(31 * 24 - 1);
    const lively = await examplesBeside((local) => 500 + wobble(local, 400));
    const own = quiet.names.filter((name) => !name.startsWith("city_last_"));
    expect({ ...lively, features: matrixFor(lively, own) }).toEqual({ ...quiet, features: matrixFor(quiet, own) });
  });

  it("show a slump of the whole city to a zone that has too few trips to show it", async () => {
    const slump = at("2024-02-07 17:00");
    const history = await countsHistory("2024-01-01", "2024-02-08", {
      3: () => 1,
      4: (local) => (local === slump ? 484 : 984),
    });
    const examples = ofZone(await scored(history, NEXT_HOUR, slump + HOUR, slump + 2 * HOUR), "3");
    expect(featureOf(examples, 0, "city_last_hour")).toBeCloseTo((485 + 15) / (985 + 15), 2);
  });

  it("take the mean of the same hour in the past six weeks as the baseline", async () => {
    const history = await countsHistory("2024-01-01", "2024-03-01", { 4: busy });
    const hour = at("2024-02-28 18:00");
    const examples = ofZone(await scored(history, LATER, hour, hour + HOUR), "4");
    expect(examples.baseline[0]).toBeCloseTo(
      [1, 2, 3, 4, 5, 6].reduce((sum, weeks) => sum + busy(hour - weeks * WEEK), 0) / 6,
    );
    expect(examples.actual[0]).toBe(busy(hour));
  });

  it("show a surge in the last hour", async () => {
    const surge = at("2024-02-07 17:00");
    const history = await countsHistory("2024-01-01", "2024-02-08", { 4: (local) => (local === surge ? 205 : 100) });
    const examples = ofZone(await scored(history, NEXT_HOUR, surge, surge + 2 * HOUR), "4");
    expect(featureOf(examples, 0, "last_hour")).toBeCloseTo(1, 1);
    expect(featureOf(examples, 1, "last_hour")).toBeCloseTo(2, 1);
  });

  it("keep a holiday out of the seasonal profile a week later", async () => {
    const holiday = at("2024-02-19");
    const history = await countsHistory("2024-01-01", "2024-02-27", {
      4: (local) => (local >= holiday && local < holiday + DAY ? 300 : 100),
    });
    const noon = holiday + WEEK + 12 * HOUR;
    expect(ofZone(await scored(history, LATER, noon, noon + HOUR), "4").scale[0]).toBeLessThan(102);
  });
});

describe("trips that are reported at drop-off", () => {
  const origin = at("2024-01-23 18:00");
  // Each hour has six pickups, ten minutes apart, and every trip takes 45 minutes.
  async function tripsFile(reportedBy: number) {
    const lines = ["lpep_pickup_datetime,lpep_dropoff_datetime,PULocationID,DOLocationID,fare_amount,total_amount"];
    for (let time = at("2024-01-01"); time + 45 * MINUTE <= reportedBy; time += 10 * MINUTE)
      lines.push(`${formatTime(time)},${formatTime(time + 45 * MINUTE)},4,5,9,9`);
    const path = join(await scratchFolder(), "trips.csv");
    await writeFile(path, lines.join("\n"));
    return path;
  }
  const lastHour = async (lateness) => {
    const settings = { allowedLateness: { tripMinutes: lateness } };
    const history = await historyOf([await tripsFile(at("2024-02-01"))], undefined, settings);
    const examples = await demand.examples(history, {
      targetModel: (await demand.targetModels(history))[0]!,
      statistics: await demand.fitStatistics(history, origin),
      span: { from: origin, to: origin + HOUR },
      purpose: "score",
    });
    const own = ofZone(examples, "4");
    // The feature is (pickups + 2) / (profile + 2).
    return [Math.round(featureOf(own, 0, "last_step_pickups") * (own.scale[0]! + 2) - 2), own.actual[0]];
  };

  it.each([
    [0, 2],
    [15, 4],
    [30, 5],
    [60, 6],
  ])(
    "leave, %i minutes on, %i of the newest hour's six in training, and the actual value whole",
    async (late, seen) => {
      expect(await lastHour(late)).toEqual([seen, 6]);
    },
  );

  it("give the same examples from a feed that lacks the trips under way as from the finished month", async () => {
    const feed = await historyOf([await tripsFile(origin + 30 * MINUTE)]);
    // Its newest pickup is from before the origin's end, so the watermark is set to where a busier feed's would be.
    const watermark = () => ({ time: origin, complete: [{ from: at("2024-01-01"), to: origin }] });
    await expectServedAsBacktested(
      { ...feed, watermark },
      await historyOf([await tripsFile(at("2024-02-01"))]),
      [1, 3, 24],
    );
  });
});

describe("when clocks change", () => {
  it("has no example for spring's lost hour, and does not learn a zero from it", async () => {
    const lost = at("2024-03-10 02:00");
    const history = await countsHistory("2024-02-01", "2024-03-18", { 4: (local) => (local === lost ? 0 : 60) });
    const night = ofZone(await scored(history, NEXT_HOUR, lost - HOUR, lost + 2 * HOUR), "4");
    expect(Array.from(night.time, (time) => formatTime(time))).toEqual(["2024-03-10 01:00:00", "2024-03-10 03:00:00"]);
    expect(featureOf(night, 1, "last_step_pickups")).toBeCloseTo(1, 1);
    expect(ofZone(await scored(history, LATER, lost + WEEK, lost + WEEK + HOUR), "4").baseline[0]).toBe(60);
  });

  it("expects two hours' pickups in autumn's repeated hour, and takes them for no surge", async () => {
    const twice = at("2024-11-03 01:00");
    const history = await countsHistory("2024-10-01", "2024-11-11", { 4: (local) => (local === twice ? 120 : 60) });
    const night = ofZone(await scored(history, NEXT_HOUR, twice, twice + 2 * HOUR), "4");
    expect([...night.actual, ...night.baseline]).toEqual([120, 60, 120, 60]);
    expect(featureOf(night, 1, "last_hour")).toBeCloseTo(1, 1);
    expect(ofZone(await scored(history, LATER, twice + WEEK, twice + WEEK + HOUR), "4").baseline[0]).toBe(60);
  });
});

describe("a gap in the feed", () => {
  const steady = { 4: () => 60 };

  it("gives no examples, and leaves the seasonal profile where it was", async () => {
    const history = await historyOf([
      await countsFile("2024-01-01", "2024-01-23", steady),
      await countsFile("2024-01-26", "2024-02-05", steady),
    ]);
    const examples = ofZone(await scored(history, NEXT_HOUR, at("2024-01-22"), at("2024-02-05")), "4");
    expect(examples.count).toBe(11 * 24);
    expect(new Set(examples.baseline)).toEqual(new Set([60]));
    expect(Math.min(...examples.scale)).toBeGreaterThan(58);
    expect(examples.features.every(Number.isFinite)).toBe(true);
  });

  it("of months still leaves the weeks before it within reach", async () => {
    const daily = { 4: (local) => 10 + 5 * hourOf(local) };
    const history = await historyOf([
      await countsFile("2023-01-02", "2023-02-06", daily),
      await countsFile("2024-01-09", "2024-01-09 06:00", daily),
    ]);
    const examples = ofZone((await refreshNow(history)).predicted.at(-1)!.examples, "4");
    expect(formatTime(examples.time[0]!)).toBe("2024-01-09 10:00:00");
    expect([...examples.baseline]).toEqual(Array.from(examples.time, daily[4]));
  });
});

describe("a zone with little history", () => {
  it("is predicted from its own first days, not from the weeks of nothing before them", async () => {
    const opened = at("2024-02-06");
    const history = await countsHistory("2024-01-01", "2024-02-16", {
      4: busy,
      9: (local) => (local < opened ? undefined : 40),
    });
    const examples = ofZone(await scored(history, NEXT_HOUR, opened + 12 * HOUR, at("2024-02-16")), "9");
    expect(new Set(examples.baseline)).toEqual(new Set([40]));
    expect(Math.min(...examples.scale)).toBeGreaterThan(36);
  });

  it("is not taken to have opened after one stray pickup", async () => {
    const stray = at("2024-02-06 10:00");
    const history = await countsHistory("2024-01-01", "2024-02-08", {
      4: busy,
      9: (local) => (local === stray ? 1 : undefined),
    });
    expect(Math.max(...ofZone(await scored(history, NEXT_HOUR, stray, at("2024-02-08")), "9").scale)).toBeLessThan(
      0.05,
    );
  });
});

describe("the examples that are fitted", () => {
  it("are the same when later hours and zones are added", async () => {
    const span = { from: at("2024-01-08"), to: at("2024-02-01") };
    const zones = { 4: busy, 5: (local) => wobble(local, 2), 2: (local) => (local < span.to ? undefined : 30) };
    const fitted = async (end) => examplesOf(await countsHistory("2024-01-01", end, zones), LATER, span, "fit");
    const examples = await fitted("2024-02-01");
    expect(new Set(examples.horizon)).toEqual(new Set(Array.from({ length: 20 }, (_, ahead) => ahead + 5)));
    expect(await fitted("2024-02-20")).toEqual(examples);
  });
});

describe("the examples that are scored", () => {
  it("are thinned over all zones and hours of the day where fewer will do", async () => {
    const history = await countsHistory("2024-01-01", "2024-02-01", { 4: busy });
    const span = { from: at("2024-01-04"), to: at("2024-02-01") };
    const examples = await examplesOf(history, LATER, span, "score", 1000);
    expect(Math.abs(examples.count - 1000)).toBeLessThan(100);
    expect([new Set(examples.place).size, new Set(examples.time.map(hourOf)).size]).toEqual([ZONES.length, 24]);
  });
});

describe("the validation windows", () => {
  const validationOf = (complete: Span[], weeks: number, series = 100) => {
    const splits = recentWeeksSplits("demand", { complete, series }, HOUR, weeks);
    return splits && rollingOrigin(splits);
  };
  const days = (from: string, count: number) => ({ from: at(from), to: at(from) + count * DAY });

  it("serve the baseline, and say why, with under two weeks of data", () => {
    expect(validationOf([days("2024-01-01", 0.25)], 26)).toBeUndefined();
    expect(validationOf([days("2024-01-01", 13)], 26)?.baselineOnly).toMatch(/needs 14 days/);
    expect(validationOf([days("2024-01-01", 14)], 26)?.baselineOnly).toBeUndefined();
  });

  it("reach across a gap for their two weeks", () => {
    const { folds, gateFrom } = validationOf([days("2024-01-01", 60), days("2024-06-01", 1)], 26)!;
    expect(folds).toEqual([{ from: at("2024-02-17"), to: at("2024-06-02") }]);
    expect(gateFrom).toBe(at("2024-02-27 12:00"));
  });

  it("are six weeks for a single series, and leave the gate's as short as ever", () => {
    const { folds, gateFrom } = validationOf([days("2024-01-01", 182)], 26, 1)!;
    expect([folds, gateFrom]).toEqual([[{ from: at("2024-05-20"), to: at("2024-07-01") }], at("2024-06-27 12:00")]);
  });
});
