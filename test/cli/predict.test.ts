import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import * as library from "../../cli/local.ts";
import { surroundings } from "../../cli/surroundings.ts";
import { smallChart } from "../../cli/terminal/chart.ts";
import { openDuck, sqlText } from "../../core/stores/duck.ts";
import { DAY, formatTime, HOUR } from "../../core/time/clock.ts";
import { dateOf, START, town } from "../core/predictors/forecast/town.ts";
import { commandsWith } from "../harness/commands.ts";
import { warmFitter } from "../harness/fitter.ts";

const { folder, file, trips } = town();
const { streetcast, json } = commandsWith();
const withWarmFitter = (work) => surroundings.run({ fitter: warmFitter }, work);

const DAYS = 70;
const ODD_NAME = '=1+1 <b>"Quay"</b>';
const WEEK = [200, 220, 240, 220, 260, 120, 100];
const isWet = (day) => (day * 7919) % 11 < 3;
/** A layout that no setting describes. Rain halves the day's count. */
const rows = Array.from({ length: DAYS }, (_, day) =>
  Object.entries({ Bridge: 4, [ODD_NAME]: 2 }).map(([counter, size]) => ({
    date: dateOf(day),
    counter,
    bicycles: Math.round(size * WEEK[day % 7] * (isWet(day) ? 0.5 : 1)) + (day % 3),
  })),
).flat();
const quoted = (cell) => `"${String(cell).replaceAll('"', '""')}"`;
const counts = file(["date,counter,bicycles", ...rows.map((row) => Object.values(row).map(quoted).join())]);
const rain = (from, to, isRainy) =>
  file([
    "time,precipitation_mm",
    ...Array.from({ length: 24 * (to - from) }, (_, hour) => {
      const time = START + from * DAY + hour * HOUR;
      return `${formatTime(time)},${isRainy(from + Math.floor(hour / 24)) ? 1.5 : 0}`;
    }),
  ]);
const numbersOf = ({ predictions }) =>
  predictions.map(({ forecast_generated: _at, model_version: _version, ...row }) => row);

describe("predict forecast", () => {
  it("gives a pipe the next week of every place as CSV, with a place's name kept from being a formula", async () => {
    const { code, stdout } = await streetcast("predict", "forecast", counts, "--quantiles", "0.1,0.9");
    const predicted = parse(stdout, { columns: true });
    expect(code).toBe(0);
    expect(new Set(predicted.map(({ zone_id }) => zone_id))).toEqual(new Set(["Bridge", `'${ODD_NAME}`]));
    const bridge = predicted.filter(({ zone_id }) => zone_id === "Bridge");
    expect(bridge.map(({ forecast_date }) => forecast_date)).toEqual(WEEK.map((_, day) => dateOf(DAYS + day)));
    for (const [day, row] of bridge.entries()) {
      // Between a wet day and a dry one.
      expect(row.predicted_trips / (4 * WEEK[day])).toBeGreaterThan(0.5);
      expect(row.predicted_trips / (4 * WEEK[day])).toBeLessThan(1.1);
      expect(Number(row["trips_q0.1"])).toBeLessThan(Number(row["trips_q0.9"]));
    }
  });

  it("writes the backtest's columns, in the format that the ending names", async () => {
    const [scored, ...outs] = ["scored.parquet", "next.parquet", "next.json", "next.csv"].map((name) =>
      join(folder, name),
    );
    await json("backtest", "forecast", counts, "--from", dateOf(DAYS - 7), "--out", scored);
    await using duck = await openDuck();
    const rowsIn = (path) => duck.all(`FROM ${sqlText(path)}`);
    for (const out of outs) {
      expect(await streetcast("predict", "forecast", counts, "--horizon", "10", "--out", out)).toMatchObject({
        stdout: "",
      });
      const written = await rowsIn(out);
      expect(written).toHaveLength(20);
      expect(Object.keys(written[0])).toEqual(Object.keys((await rowsIn(scored))[0]));
    }
  });

  it("writes one page that needs nothing else, with names as text", async () => {
    const out = join(folder, "next.html");
    await json("predict", "forecast", counts, "--out", out);
    const page = readFileSync(out, "utf8");
    expect(page.match(/<svg/g)).toHaveLength(2);
    expect(page).toContain(dateOf(DAYS + 6));
    expect(page).toContain("Quay");
    expect(page).not.toMatch(/<b>|<script|<link|src=|href=/);
  });

  it("answers what if it rains from one more file, and from no observation that lies after the data", async () => {
    const past = rain(0, DAYS, isWet);
    const bridgeWith = async (...weather) =>
      (await json("predict", "forecast", counts, ...weather)).predictions
        .filter(({ zone_id }) => zone_id === "Bridge")
        .map(({ predicted_trips }, day) => predicted_trips / (4 * WEEK[day]));
    const shares = await bridgeWith(
      past,
      rain(DAYS, DAYS + 7, (day) => day === DAYS + 2),
    );
    expect(shares[2]).toBeLessThan(0.65);
    for (const dry of [0, 1, 4]) expect(shares[dry]).toBeGreaterThan(0.85);
    const reachingOn = rain(0, DAYS + 7, (day) => (day < DAYS ? isWet(day) : true));
    expect(await bridgeWith(reachingOn)).toEqual(await bridgeWith(past));
  });
});

it("gives a declared predictor the horizon that is asked for, in hours", async () => {
  const config = join(folder, "streetcast.config.json");
  writeFileSync(config, JSON.stringify({ modules: [join(import.meta.dirname, "../../examples/dropoffs/index.ts")] }));
  const given = trips(0, 10, () => ({ 74: 96 }));
  const { predictions } = await commandsWith(config).json("predict", "dropoffs", given, "--horizon", "30");
  const own = predictions.filter(({ series_id }) => series_id === "74");
  expect(own.map(({ horizon }) => horizon)).toEqual(Array.from({ length: 30 }, (_, at) => at + 1));
  expect(own.at(-1).prediction).toBeCloseTo(4, 0);
  expect(own[0]).not.toHaveProperty("actual");
});

it.each([
  [["fare", counts], "fare predicts no series"],
  [["forecast", counts, "--horizon", "9999"], "whole number of days, from 1 to"],
  [["forecast", counts, "--out", "next.xls"], "must end in .parquet"],
  [["forecast", counts, "--out", counts], "one of the files to read"],
  [["forecast", "absent.csv"], "absent.csv: there is no such file"],
  [["speed", counts], "The files hold no readings"],
  [["speed", counts, "--quantiles", "0.5"], "no quantiles"],
  [["demand", counts], "needs counts for every 60 minutes or less"],
])("refuses %j", async (args, cause) => {
  const { code, stdout, stderr } = await streetcast("predict", ...args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toContain(cause);
});

describe("streetcast/local", () => {
  it("predicts from rows what the command does from their file", async () => {
    const fromRows = await withWarmFitter(() => library.predict("forecast", rows, { settings: {} }));
    expect(numbersOf(fromRows)).toEqual(numbersOf(await json("predict", "forecast", counts)));
  });

  it("scores a backtest as the command does, and gives its rows", async () => {
    const from = dateOf(DAYS - 7);
    const { targets, predictions } = await withWarmFitter(() => library.backtest("forecast", [counts], { from }));
    expect(targets).toEqual((await json("backtest", "forecast", counts, "--from", from)).targets);
    expect(predictions[0]).toMatchObject({ forecast_date: from, horizon_days: 1 });
    await expect(library.backtest("forecast", counts, { from: "soon" })).rejects.toThrow(library.InputError);
  });
});

it("draws the past, then the predictions within their intervals", () => {
  const steps = [{ mean: 6, lower: 4, upper: 9 }];
  const columns = smallChart([0, null, 3], steps)
    .split("\n")
    .map((line) => line.slice(5).padEnd(7));
  const column = (at) => columns.map((line) => line[2 * at]).join("");
  expect([0, 1, 2, 3].map(column)).toEqual(["         ·", "          ", "      ·   ", "░░░●░░    "]);
});
