import { describe, expect, it } from "vitest";
import { parseSettings } from "../../../../core/config/settings.ts";
import { type Examples, featureOf } from "../../../../core/learning/examples.ts";
import { FORECAST, forecast } from "../../../../core/predictors/forecast/index.ts";
import { refreshOf } from "../../../../core/series/publish.ts";
import { DAY, WEEK } from "../../../../core/time/clock.ts";
import { sharedHistory } from "../../../harness/lakes.ts";
import { type Counts, START, town } from "./town.ts";

const { file, trips } = town();
const open = (...paths: string[]) => sharedHistory(paths, parseSettings());
const at = (day: number) => START + day * DAY;

async function examplesOf(
  paths: string[],
  name: string,
  from: number,
  to: number,
  purpose: "fit" | "score",
  pool?: string,
) {
  await using history = await open(...paths);
  const targetModel = (await forecast.targetModels(history)).find((each) => each.name === name)!;
  const statistics = await forecast.fitStatistics(history, at(purpose === "fit" ? to : from));
  return await forecast.examples(history, {
    targetModel,
    statistics,
    span: { from: at(from), to: at(to) },
    purpose,
    pool,
  });
}

// 74 is in Manhattan, and 65 in Brooklyn.
const growing: Counts = (day) => ({ 74: 24 * (1 + Math.floor(day / 28)), 65: 30 });

describe("examples", () => {
  it("hold what the trips of the days before the origin add up to", async () => {
    const examples = await examplesOf([trips(0, 70, growing)], "manhattan-trips", 63, 70, "score");
    const row = examples.place.findIndex((place, each) => place === "74" && examples.horizon[each] === 6);
    const feature = (name: string) => featureOf(examples, row, name);
    // Days 33 to 55 have 48 trips, and days 56 to 62 have 72. Of these 30, 20 are working days, with 5 rush hours.
    const total = 23 * 48 + 7 * 72;
    expect(feature("trips_mean_30")).toBeCloseTo(total / 30, 3);
    expect(feature("revenue_mean_30")).toBeCloseTo((20 * total) / 30, 2);
    expect(feature("rush_hour_share")).toBeCloseTo((15 * 10 + 5 * 15) / total, 5);
    expect(["mean_distance_miles", "mean_speed_mph", "weekday", "weekend", "holiday", "month"].map(feature)).toEqual([
      3, 12, 5, 1, 0, 5,
    ]);
    expect(examples.baseline[row]).toBe((3 * 24 + 4 * 48 + 72) / 8);
    expect([examples.time[row], examples.actual[row]]).toEqual([at(68), 72]);
  });

  it("are scored in whole weeks, for every zone of the borough, with or without trips", async () => {
    const examples = await examplesOf([trips(0, 60, growing)], "manhattan-revenue", 42, 60, "score");
    expect(examples.count).toBe(14 * 69);
    expect(Math.max(...examples.time)).toBe(at(55));
  });

  it("take in an unfinished week for monitoring", async () => {
    await using history = await open(trips(0, 60, growing));
    const [targetModel, statistics] = [
      (await forecast.targetModels(history))[0]!,
      await forecast.fitStatistics(history, at(49)),
    ];
    const span = { from: at(49), to: at(59) };
    const examples = await forecast.examples(history, {
      targetModel,
      statistics,
      span,
      purpose: "score",
      unfinished: true,
    });
    expect([Math.max(...examples.time), examples.horizon.at(-1)]).toEqual([at(58), 3]);
  });

  it("leave out the days that no file covers", async () => {
    const examples = await examplesOf(
      [trips(0, 44, growing), trips(54, 63, growing)],
      "brooklyn-trips",
      42,
      63,
      "score",
    );
    const own = [...examples.place.keys()].filter((row) => examples.place[row] === "65");
    expect(own.map((row) => (examples.time[row]! - START) / DAY)).toEqual([42, 43, 54, 55, 56, 57, 58, 59, 60, 61, 62]);
    expect(new Set(own.map((row) => featureOf(examples, row, "trips_mean_30")))).toEqual(new Set([30]));
  });

  it("for a fit end with its span, and take in other boroughs only for the pooled model", async () => {
    const paths = [trips(0, 60, growing)];
    const [own, pooled] = [
      await examplesOf(paths, "manhattan-trips", 0, 42, "fit"),
      await examplesOf(paths, "manhattan-trips", 0, 42, "fit", "all"),
    ];
    expect(new Set(own.place)).toEqual(new Set(["74"]));
    expect(new Set(pooled.place)).toEqual(new Set(["74", "65"]));
    expect(Math.max(...pooled.time)).toBe(at(41));
  });
});

it("has, at every horizon, the examples that were served when the data ended at their origin", async () => {
  const settings = parseSettings({ forecast: { horizonDays: 70 } });
  const table = file(["LocationID,Borough,Zone", "74,Queens,Docks", "65,Queens,Market"]);
  const paths = [table, trips(0, 140, (day) => ({ 74: 20 + day + (day % 7), 65: 30 + (day % 5) }))];
  await using whole = await sharedHistory(paths, settings);
  const statistics = await forecast.fitStatistics(whole, at(126));
  const seen = ({ features, baseline, offset, time }: Examples, row: number, width = features.length / time.length) => [
    ...features.subarray(row * width, (row + 1) * width),
    baseline[row],
    offset[row],
  ];
  const horizons = new Set<number>();
  for (const targetModel of (await forecast.targetModels(whole)).filter(({ target }) => target === "revenue")) {
    const span = { from: at(126), to: at(140) };
    const scored = await forecast.examples(whole, { targetModel, statistics, span, purpose: "score" });
    const row = scored.count - 1;
    await using then = await sharedHistory(paths, settings, { before: at(140 - scored.horizon[row]!) });
    const predict = async () => ({}) as never;
    const { predicted } = (await refreshOf(FORECAST, then, { statistics, predict } as never))!;
    const served = predicted.find((each) => each.targetModel.name === targetModel.name)!.examples;
    expect(seen(served, served.time.lastIndexOf(at(139)))).toEqual(seen(scored, row));
    horizons.add(scored.horizon[row]!);
  }
  expect([...horizons]).toEqual([7, 14, 28, 42, 70]);
});

describe("validation", () => {
  const validationOf = async (...paths: string[]) => {
    await using history = await open(...paths);
    return (await forecast.validation(history))!;
  };

  it("calls for the baseline at 34 days, and for a model at 35", async () => {
    expect((await validationOf(trips(0, 34, growing))).baselineOnly).toMatch(/needs 35 complete days.*has 34/);
    expect((await validationOf(trips(0, 35, growing))).baselineOnly).toBeUndefined();
  });

  it("counts the days that have data, not the time between the first and the last", async () => {
    expect((await validationOf(trips(0, 10, growing), trips(100, 110, growing))).baselineOnly).toMatch(/has 20/);
  });

  it("has windows that reach across a gap to weeks with data, and reports the last seven days", async () => {
    const { folds, gateFrom, end, reportFrom } = await validationOf(trips(0, 70, growing), trips(140, 147, growing));
    expect(folds).toEqual([{ from: at(35), to: at(147) }]);
    expect([gateFrom, end, reportFrom]).toEqual([at(63), at(147), [at(147) - WEEK]]);
  });
});
