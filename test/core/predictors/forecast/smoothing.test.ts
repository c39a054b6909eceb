import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { calendarDay } from "../../../../core/predictors/forecast/calendar.ts";
import { startSmoothing } from "../../../../core/predictors/forecast/smoothing.ts";
import { DAY } from "../../../../core/time/clock.ts";
import { START } from "./town.ts";

type Day = number[] | undefined;

function statesOf(days: Day[], holidays: number[] = []) {
  const isHoliday = (time: number) => holidays.includes((time - START) / DAY);
  const smoothing = startSmoothing(days.find(Boolean)?.length ?? 2, (day) => calendarDay(START + day * DAY, isHoliday));
  const states = [smoothing.newest()];
  for (const values of days) {
    smoothing.learn(values && Float64Array.from(values));
    states.push(smoothing.newest());
  }
  // Asked only once every day has been learned: the coming week, and a day far beyond it.
  return states.map((state) => ({
    ...state,
    expected: [0, 1, 2, 3, 4, 5, 6].map(state.expected),
    far: state.expected(40),
  }));
}

const run = (length: number, on: (day: number) => Day) => Array.from({ length }, (_, day) => on(day));
const nextWeek = (days: Day[], zone = 0, holidays: number[] = []) =>
  statesOf(days, holidays)
    .at(-1)!
    .expected.map((values) => values[zone]!);

function expectNear(values: number[], wanted: number[], share: number) {
  for (const [at, value] of values.entries()) expect(Math.abs(value / wanted[at]! - 1)).toBeLessThan(share);
}

const OFFICES = [300, 300, 300, 300, 300, 100, 50];
const NIGHTLIFE = [50, 50, 50, 100, 300, 400, 200];
const flat = (value: number) => Array(7).fill(value);

describe("smoothing", () => {
  it("learns each zone's own week", () => {
    const days = run(84, (day) => [OFFICES[day % 7]!, NIGHTLIFE[day % 7]!]);
    expectNear(nextWeek(days, 0), OFFICES, 0.08);
    expectNear(nextWeek(days, 1), NIGHTLIFE, 0.08);
  });

  it("is hardly moved by one freak day", () => {
    const days = run(84, (day) => [day === 82 ? 3000 : 100, 5000]);
    expect(nextWeek(days)[0]).toBeLessThan(125);
  });

  it("follows a zone that opens, and one that closes, within two weeks", () => {
    const days = run(98, (day) => (day < 84 ? [0, 500, 5000] : [500, 0, 5000]));
    expectNear(nextWeek(days, 0), flat(500), 0.15);
    expect(Math.max(...nextWeek(days, 1))).toBeLessThan(50);
  });

  it("takes missing days as unknown, not as days without trips", () => {
    expectNear(nextWeek(run(84, (day) => (day >= 50 && day < 82 ? undefined : [100]))), flat(100), 0.01);
  });

  it("goes by the days since a gap of years, not by those before it", () => {
    const days = run(1200, (day) => (day < 60 ? [100] : day < 1186 ? undefined : [130]));
    expectNear(nextWeek(days), flat(130), 0.1);
  });

  it("expects a holiday to be more like a Sunday than like its weekday", () => {
    const days = run(84, (day) => [OFFICES[day % 7]!]);
    const [, tuesday, wednesday] = nextWeek(days, 0, [86]);
    expect(tuesday).toBeGreaterThan(280);
    expect(wednesday).toBeLessThan(150);
  });

  const withHolidays = (length: number, kept: number[]) =>
    run(length, (day) => [kept.includes(day) ? 50 : OFFICES[day % 7]!]);

  it("stops expecting anything of holidays where they have proved to be working days", () => {
    expect(nextWeek(withHolidays(84, []), 0, [30, 58, 86])[2]).toBeGreaterThan(290);
  });

  it("tells a holiday that was kept last year from one that was worked", () => {
    const holidays = [30, 65, 86, 114, 394, 429];
    expect(nextWeek(withHolidays(392, [30, 86, 114]), 0, holidays)[2]).toBeLessThan(130);
    expect(nextWeek(withHolidays(427, [30, 86, 114, 394]), 0, holidays)[2]).toBeGreaterThan(240);
  });

  it("expects a yearly event to end when it did the year before", () => {
    const withEvents = (starts: number[]) =>
      run(478, (day) => [starts.some((start) => day >= start && day < start + 14) ? 150 : 10, 5000]);
    const [repeated, first] = [nextWeek(withEvents([100, 464])), nextWeek(withEvents([464]))];
    expect(repeated[3]).toBeLessThan(0.7 * first[3]!);
  });

  it("does not look ahead once it has last year to go by", () => {
    const days = run(480, (day) => [day % 364 >= 100 && day % 364 < 114 ? 150 : 10, OFFICES[day % 7]!]);
    const holidays = [106, 470];
    expect(statesOf(days.slice(0, 469), holidays).at(-1)).toEqual(statesOf(days, holidays)[469]);
  });

  const anyDay = fc.option(
    fc.array(fc.oneof(fc.constant(0), fc.nat(30), fc.nat(1e6)), { minLength: 2, maxLength: 2 }),
    {
      nil: undefined,
    },
  );
  const anyDays = fc.array(anyDay, { maxLength: 60, size: "max" });

  it("gives finite values, never negative, that later days do not change", () => {
    const holds = fc.property(anyDays, anyDays, fc.array(fc.nat(60)), (early, late, holidays) => {
      const before = statesOf(early, holidays);
      expect(statesOf([...early, ...late], holidays)[early.length]).toEqual(before.at(-1));
      const values = before.flatMap(({ expected, far }) => [...expected, far].flatMap((each) => [...each]));
      expect(values.filter((value) => !(value >= 0 && value < Infinity))).toEqual([]);
    });
    fc.assert(holds, { seed: 3, numRuns: 100 });
  });
});

describe("the calendar", () => {
  const days = ["2023-07-04", "2023-11-23", "2023-12-25"].map(Date.parse);
  it.each([
    ["2023-11-22", "ordinary"],
    ["2023-11-23", "holiday"],
    ["2023-11-24", "bridge"],
    ["2023-11-26", "longWeekend"],
    ["2023-07-01", "longWeekend"],
    ["2023-07-03", "bridge"],
    ["2023-07-05", "ordinary"],
    ["2023-07-08", "ordinary"],
    ["2023-12-28", "bridge"],
  ])("takes %s as %s", (date, kind) => {
    expect(calendarDay(Date.parse(date), (time) => days.includes(time)).kind).toBe(kind);
  });
});

it("expects half of last year's lull, in logarithms, on the eve of the same holiday", () => {
  const holidays = [100, 464];
  const days = run(460, (day) => [1000, 500].map((trips) => (day === 99 ? trips * 0.64 : trips)));
  const week = nextWeek(days, 0, holidays);
  expect(week[3] / week[0]).toBeCloseTo(0.8, 1);
});

it("repeats a third of last year's quiet week, which no holiday explains", () => {
  const days = run(560, (day) => [day >= 196 && day < 203 ? 9400 : 10_000]);
  expectNear(nextWeek(days), flat(10_000 - 600 / 3), 0.004);
});

it("does not take one wet Saturday for the usual Saturday", () => {
  const days = run(70, (day) => [day === 61 ? 870 : 1000]);
  // The smoothers alone, with no combination, fall 16.8 short.
  expect(1000 - nextWeek(days)[5]).toBeLessThan(0.8 * 16.78);
});
