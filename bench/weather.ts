// What weather adds, and how the level comes through a storm without it.
import { mkdtempDisposableSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Keep, type Scores, scoresOf } from "../core/learning/scores.ts";
import type { Backtest } from "../core/local/backtest.ts";
import { formatDate } from "../core/time/clock.ts";
import { filesOf } from "./harness/backtests.ts";
import { AREAS, backtestOf, type Case, JERSEY_CITY, SEOUL, TUNING, YELLOW } from "./harness/cases.ts";
import { realData } from "./harness/real-data.ts";
import { measured, SMALL, skipped } from "./harness/report.ts";

const STORM: Case = { ...YELLOW, pattern: "zone_hourly_*.parquet", from: "2026-01-22" };
const weather = (pattern: string): string[] => filesOf({ ...YELLOW, folder: "weather", pattern });

const dayAhead: Keep = ({ examples }, row) => examples.horizon[row] === 24;
const on =
  (date: string, keep: Keep = () => true): Keep =>
  (predicted, row) =>
    formatDate(predicted.examples.time[row]!) === date && keep(predicted, row);
const score = ({ predicted }: Backtest, keep?: Keep): Scores => scoresOf(predicted, 0.95, keep);

function compare(name: string, without: Scores, informed: Scores, atMost: number): void {
  measured(`${name}: WAPE without weather`, without.wape!, "%");
  measured(`${name}: WAPE with it`, informed.wape!, "%");
  measured(`${name}: the one over the other`, informed.wape! / without.wape!, "", { atMost });
  measured(`${name}: coverage with it`, informed.coverage!, "%");
}

const recovers = (name: string, { bias }: Scores): void =>
  measured(`${name}, no weather: error of the city's total`, bias!, "%", { atLeast: -15, atMost: 15 });

async function snowstorm(): Promise<void> {
  await using without = await backtestOf(STORM, "demand");
  await using informed = await backtestOf(STORM, "demand", { paths: [...filesOf(STORM), ...weather("nyc_*")] });
  compare("Yellow from 2026-01-22, a day ahead", score(without, dayAhead), score(informed, dayAhead), 0.85);
  const stormDay = on("2026-01-25", dayAhead);
  measured("The storm's day: coverage without weather", score(without, stormDay).coverage!, "%");
  measured("The storm's day: coverage with it", score(informed, stormDay).coverage!, "%", { atLeast: 85 });
  recovers("Two days after the storm", score(without, on("2026-01-27", dayAhead)));
}

async function mildWeeks(): Promise<void> {
  await using without = await backtestOf(YELLOW, "demand");
  await using informed = await backtestOf(YELLOW, "demand", { paths: [...filesOf(YELLOW), ...weather("nyc_*")] });
  compare("Yellow in mild weeks, a day ahead", score(without, dayAhead), score(informed, dayAhead), 1);
}

async function jerseyCity(): Promise<void> {
  const paths = [...filesOf(JERSEY_CITY), ...weather("central_park_daily.csv")];
  await using without = await backtestOf(JERSEY_CITY, "forecast");
  await using informed = await backtestOf(JERSEY_CITY, "forecast", { paths, assumesKnown: true });
  compare("Jersey City's days, upper bound", score(without), score(informed), 0.85);
}

async function seoul(): Promise<void> {
  using folder = mkdtempDisposableSync(join(tmpdir(), "streetcast-bench-"));
  const counts = join(folder.path, "seoul.csv");
  const lines = readFileSync(filesOf(SEOUL)[0]!, "latin1").split("\n");
  writeFileSync(counts, lines.map((line) => line.split(",").slice(0, 3).join()).join("\n"));
  await using without = await backtestOf(SEOUL, "demand", { paths: [counts] });
  await using informed = await backtestOf(SEOUL, "demand", { assumesKnown: true });
  compare("Seoul's hours a day ahead, upper bound", score(without, dayAhead), score(informed, dayAhead), 0.85);
}

async function hurricane(): Promise<void> {
  await using result = await backtestOf(AREAS, "forecast");
  recovers("A week after Hurricane Sandy", score(result, on("2012-11-05")));
}

const all = SMALL ? [seoul] : [seoul, jerseyCity, mildWeeks, ...(TUNING ? [] : [snowstorm, hurricane])];
if (!realData("weather")) skipped("The real data is absent");
else for (const run of all) await run();
