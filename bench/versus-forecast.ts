// The zone forecast's backtest on the green files, beside statsforecast and mlforecast: files in, predictions out.
// AutoETS takes in each week as it comes, and is refitted every --refit-weeks. The other two are fitted once.
import { globSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { startLocalFitter } from "../cli/fitter.ts";
import { parseSettings } from "../core/config/settings.ts";
import { backtest } from "../core/local/backtest.ts";
import { forecast } from "../core/predictors/forecast/index.ts";
import { type Duck, openDuck } from "../core/stores/duck.ts";
import { tableOf } from "../core/stores/parquet.ts";
import { DAY, parseLocal } from "../core/time/clock.ts";
import { startPeer } from "./harness/peer.ts";
import { realData } from "./harness/real-data.ts";
import { checked, measured, SMALL, skipped } from "./harness/report.ts";
import { compareRows, parquetIn } from "./harness/same-rows.ts";
import { millisecondsOf } from "./harness/timing.ts";

const { values } = parseArgs({
  options: {
    files: { type: "string", default: SMALL ? "*_2023-0[1-4].parquet" : "*.parquet" },
    from: { type: "string", default: SMALL ? "2023-04-17" : "2023-09-01" },
    "refit-weeks": { type: "string", default: "4" },
    small: { type: "boolean" },
  },
});
const PEERS = { statsforecast: "AutoETS", mlforecast: "mlforecast" };
const SCORED = { target: "VARCHAR", zone: "INTEGER", day: "DATE", actual: "DOUBLE", predicted: "DOUBLE" };

/** Leaves the predictions in the table `ours`. */
async function ourBacktest(duck: Duck, paths: string[]): Promise<void> {
  const request = { predictor: forecast, paths, from: parseLocal(values.from), settings: parseSettings() };
  await using result = await backtest({ ...request, startFitter: startLocalFitter });
  const rows = result.predicted.flatMap(({ targetModel: { target }, examples, estimates }) =>
    examples.place.map((place, row) => ({
      target,
      zone: Number(place),
      day: examples.time[row],
      actual: examples.actual[row],
      predicted: estimates.point[row],
    })),
  );
  await tableOf(duck, "ours", SCORED, rows);
}

const wapesOf = (duck: Duck, table: string): Promise<{ target: string; wape: number }[]> =>
  duck.all(
    `SELECT target, 100 * sum(abs(predicted - actual)) / sum(actual) AS wape FROM ${table} GROUP BY ALL ORDER BY target DESC`,
  );

async function compare(paths: string[]): Promise<void> {
  await using duck = await openDuck();
  measured("Streetcast's wall time", (await millisecondsOf(() => ourBacktest(duck, paths))) / 1000, "s");
  const [{ last }] = (await duck.all("SELECT max(day) AS last FROM ours")) as [{ last: number }];
  const weeks = (last + DAY - parseLocal(values.from)) / (7 * DAY);
  const request = { paths, start: values.from, weeks, refit_weeks: Number(values["refit-weeks"]) };

  const best: Record<string, number> = {};
  await using peer = await startPeer("nixtla", "nixtla_forecast.py", duck.folder);
  for (const [library, name] of Object.entries(PEERS)) {
    const out = join(duck.folder, `${library}.parquet`);
    measured(`${name}'s wall time`, (await millisecondsOf(() => peer.ask({ ...request, library, out }))) / 1000, "s");
    const theirs = `(SELECT target, unique_id AS zone, ds::DATE AS day, y AS actual, predicted FROM ${parquetIn(out)})`;
    for (const { target, wape } of await wapesOf(duck, theirs)) {
      measured(`${name}'s WAPE, ${target}`, wape, "%");
      best[target] = Math.min(wape, best[target] ?? Infinity);
    }
    const actuals = (table: string): string => `SELECT target, zone, day, round(actual, 2) AS actual FROM ${table}`;
    const { onlyOurs, onlyTheirs } = await compareRows(duck, actuals("ours"), actuals(theirs));
    checked(`${name} was scored on the same actual values, over ${weeks} weeks`, onlyOurs + onlyTheirs === 0);
  }
  for (const { target, wape } of await wapesOf(duck, "ours"))
    measured(`Streetcast's WAPE, ${target}`, wape, "%", { under: best[target]! });
}

const green = realData("taxi/green");
if (green) await compare(globSync(join(green, values.files)).sort());
else skipped("The green trip files are absent: set STREETCAST_REAL_DATA");
