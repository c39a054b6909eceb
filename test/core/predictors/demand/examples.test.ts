import { describe, expect, it } from "vitest";
import { type Examples, featureOf, filterExamples } from "../../../../core/learning/examples.ts";
import type { History } from "../../../../core/panel/history.ts";
import { comingExamples } from "../../../../core/predictors/demand/examples.ts";
import { demand } from "../../../../core/predictors/demand/index.ts";
import { loadNewest } from "../../../../core/predictors/demand/refresh.ts";
import { BANDS, validationOf } from "../../../../core/predictors/demand/target-models.ts";
import { DAY, formatTime, HOUR, hourOf, WEEK } from "../../../../core/time/clock.ts";
import { at, countsFile, countsHistory, historyOf, wobble, ZONES } from "./counts.ts";

const [NEXT_HOUR, , LATER] = BANDS;
const busy = (local) => 20 + 2 * hourOf(local) + wobble(local, 9);

const scored = (history: History, band, from: number, to: number) =>
  demand.examples(history, { targetModel: band.targetModel, statistics: null, span: { from, to }, purpose: "score" });
const ofZone = (examples: Examples, place: string) => filterExamples(examples, (row) => examples.place[row] === place);
const known = ({ features, baseline, scale, time, stratum }: Examples) => ({
  features,
  baseline,
  scale,
  time,
  stratum,
});

describe("an example's features", () => {
  it.each(["2024-02-20 17:00", "2024-03-04 00:00", "2024-03-09 14:00", "2024-03-10 02:00", "2024-03-10 03:00"])(
    "are the same in a backtest as they were when the data ended at %s",
    async (end) => {
      const path = await countsFile("2023-11-01", "2024-03-20", {
        4: busy,
        7: (local) => (local > at("2024-01-02") ? busy(local) : 0),
      });
      const whole = await historyOf([path]);
      const pickups = (await loadNewest(await historyOf([path], at(end))))!;
      for (const band of BANDS) {
        const coming = comingExamples(pickups, band, pickups.hours.known.lastIndexOf(1));
        const served = filterExamples(coming, (row) => coming.horizon[row] === band.scored);
        const backtested = await scored(whole, band, at("2024-02-12"), at("2024-03-12"));
        expect(served.count).toBe(ZONES.length);
        expect(known(served)).toEqual(
          known(filterExamples(backtested, (row) => backtested.time[row] === served.time[0])),
        );
      }
    },
  );

  it("never show another zone's history", async () => {
    const examplesBeside = async (neighbour) => {
      const history = await countsHistory("2024-01-01", "2024-02-01", { 3: neighbour, 4: busy, 5: neighbour });
      return ofZone(await scored(history, NEXT_HOUR, at("2024-01-01"), at("2024-02-01")), "4");
    };
    const quiet = await examplesBeside(() => 1);
    expect(quiet.count).toBe(31 * 24 - 1);
    expect(await examplesBeside((local) => 500 + wobble(local, 400))).toEqual(quiet);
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

  it("keep a holiday out of what is usual a week later", async () => {
    const holiday = at("2024-02-19");
    const history = await countsHistory("2024-01-01", "2024-02-27", {
      4: (local) => (local >= holiday && local < holiday + DAY ? 300 : 100),
    });
    const noon = holiday + WEEK + 12 * HOUR;
    expect(ofZone(await scored(history, LATER, noon, noon + HOUR), "4").scale[0]).toBeLessThan(102);
  });
});

describe("when clocks change", () => {
  it("has no example for spring's lost hour, and does not learn a zero from it", async () => {
    const lost = at("2024-03-10 02:00");
    const history = await countsHistory("2024-02-01", "2024-03-18", { 4: (local) => (local === lost ? 0 : 60) });
    const night = ofZone(await scored(history, NEXT_HOUR, lost - HOUR, lost + 2 * HOUR), "4");
    expect(Array.from(night.time, (time) => formatTime(time))).toEqual(["2024-03-10 01:00:00", "2024-03-10 03:00:00"]);
    expect(featureOf(night, 1, "last_hour_pickups")).toBeCloseTo(1, 1);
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

  it("gives no examples, and leaves the usual count where it was", async () => {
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
    const rhythm = { 4: (local) => 10 + 5 * hourOf(local) };
    const history = await historyOf([
      await countsFile("2023-01-02", "2023-02-06", rhythm),
      await countsFile("2024-01-09", "2024-01-09 06:00", rhythm),
    ]);
    const pickups = (await loadNewest(history))!;
    const examples = ofZone(comingExamples(pickups, LATER, pickups.hours.known.lastIndexOf(1)), "4");
    expect(formatTime(examples.time[0]!)).toBe("2024-01-09 10:00:00");
    expect([...examples.baseline]).toEqual(Array.from(examples.time, rhythm[4]));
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
    const fitted = async (end) =>
      demand.examples(await countsHistory("2024-01-01", end, zones), {
        targetModel: LATER!.targetModel,
        statistics: null,
        span,
        purpose: "fit",
      });
    const examples = await fitted("2024-02-01");
    expect(new Set(examples.horizon)).toEqual(new Set(LATER!.horizons));
    expect(await fitted("2024-02-20")).toEqual(examples);
  });
});

describe("the examples that are scored", () => {
  it("are thinned over all zones and hours of the day where fewer will do", async () => {
    const history = await countsHistory("2024-01-01", "2024-02-01", { 4: busy });
    const span = { from: at("2024-01-04"), to: at("2024-02-01") };
    const examples = await demand.examples(history, {
      targetModel: LATER!.targetModel,
      statistics: null,
      span,
      purpose: "score",
      enough: 1000,
    });
    expect(Math.abs(examples.count - 1000)).toBeLessThan(100);
    expect([new Set(examples.place).size, new Set(examples.time.map(hourOf)).size]).toEqual([ZONES.length, 24]);
  });
});

describe("the validation windows", () => {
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
});
