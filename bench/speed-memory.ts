// `backtest speed` on a network of the size of PEMS-BAY, with its last fifth scored: the peak memory of it and its Python.
import { join } from "node:path";
import { openDuck, sqlText } from "../core/stores/duck.ts";
import { DAY, formatDate, parseLocal } from "../core/time/clock.ts";
import { readingsSql } from "./city/rows.ts";
import { runWithin } from "./harness/limited.ts";
import { checked, measured, SMALL } from "./harness/report.ts";

const [SENSORS, DAYS] = SMALL ? [10, 10] : [325, 181];
const START = parseLocal("2017-01-01");
const SCORED_DAYS = Math.round(DAYS / 5);

await using duck = await openDuck();
const path = join(duck.folder, "readings.parquet");
const rows = readingsSql(SENSORS, { from: START, to: START + DAYS * DAY });
await duck.run(
  `COPY (SELECT sensor_id, strftime(time, '%Y-%m-%d %H:%M') AS timestamp, speed FROM (${rows})) TO ${sqlText(path)}`,
);

const from = formatDate(START + (DAYS - SCORED_DAYS) * DAY);
const { output, use } = await runWithin({ memoryMb: Infinity, diskMb: Infinity, seconds: Infinity }, [
  ...[join(import.meta.dirname, "../bin/streetcast.ts"), "backtest", "speed", path],
  ...["--from", from, "--out", join(duck.folder, "predictions.parquet"), "--json"],
]);
const { notice, targets } = JSON.parse(output);
checked(
  "A fitted model scores every reading",
  notice === null && targets.speed_60.examples === SENSORS * SCORED_DAYS * 288,
);
measured(`Peak memory for ${SENSORS * DAYS * 288} readings`, use.memoryMb, "MB", { atMost: 4000 });
measured("Time", use.seconds, "s");
