// Has a release write a store from generated data, and keeps it beside this file with the release's answers:
//   node bin/with-tools.js test/slow/upgrade/record.ts INSTALLED_CHECKOUT_OF_THE_RELEASE
import { execFileSync } from "node:child_process";
import { readFile, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { openDuck, sqlText } from "../../../core/stores/duck.ts";
import { untilIdle } from "../../e2e/idle.ts";
import { startStack } from "../../e2e/stack.ts";
import { answersOf, PREDICTIONS, RECORDS, TOKEN_NAME, TRIP_PREDICTORS } from "./answers.ts";
import { writeFixture } from "./fixture.ts";
import { dumpStore, statefulResources } from "./store.ts";

const CENTURY_DAYS = 36_500;
const ALIASES_CACHED_MS = 3000;
const settings = {
  // The trips' time zone is configured, and the roads' is the release's default.
  trips: { timeZone: "America/Chicago" },
  fare: { maxTrips: 1500 },
  // However long ago the store was written, it is neither stale nor due for training.
  training: { settleSeconds: 1, everyHours: 24 * CENTURY_DAYS },
  monitoring: { staleAfterDays: CENTURY_DAYS },
  // Wide, so that each training's version serves, and there is one to go back to.
  gate: { margin: 0.5, coverageSlack: 0.5 },
};

const checkout = resolve(process.argv[2]!);
const release = execFileSync("git", ["rev-parse", "--short=7", "HEAD"], { cwd: checkout, encoding: "utf8" }).trim();
await using stack = await startStack(settings, join(checkout, "bin/streetcast.ts"));
const size = { tripDays: 75, tripsPerDay: 1500, readingDays: 10, sensors: 4, profileFiles: 1 };
const files = await writeSampleFiles(join(stack.home, "given"), size);

// A few busy zones leave few models to store. Their trips grow week by week, so that the models beat their baselines.
await using duck = await openDuck();
for (const path of [...files.trips, files.replay.trips]) {
  const reader = path.endsWith(".csv") ? "read_csv" : "read_parquet";
  await duck.run(`CREATE OR REPLACE TABLE kept AS FROM ${reader}(${sqlText(path)}, hive_partitioning = false)
    WHERE "PULocationID" IN (74, 75, 79, 230, 7, 95)
      AND second(lpep_pickup_datetime) < 60 * pow(0.98, date_diff('day', lpep_pickup_datetime, DATE '2025-07-01'))`);
  await duck.run(`COPY kept TO ${sqlText(path)}`);
}

/** Leaves in a file the lines whose time, in the second column, is before `time`. Gives the whole and the rest. */
async function cut(path: string, time: string): Promise<{ whole: string; rest: string }> {
  const whole = await readFile(path, "utf8");
  const [header, ...lines] = whole.trim().split("\n");
  const { early, late } = Object.groupBy(lines, (line) => (line.split(",")[1]! < time ? "early" : "late"));
  await writeFile(path, [header, ...early!].join("\n"));
  return { whole, rest: [header, ...late!].join("\n") };
}
const later = {
  trips: (await cut(files.replay.trips, "2025-07-01 18:59")).whole,
  readings: (await cut(files.replay.readings, "2025-07-01 00:30")).rest,
};

await stack.json("drop", ...files.all.filter((path) => path !== files.trips.at(-1)), "--wait");
await stack.json("drop", files.trips.at(-1)!, "--wait");
for (const path of Object.values(files.replay)) await stack.json("replay", path, "--speed", "max");
const { token } = await stack.json<{ token: string }>("token", "issue", TOKEN_NAME);
await untilIdle(stack);
const stored = await answersOf(stack, token, [...PREDICTIONS, ...RECORDS]);
const store = await dumpStore(stack);

await writeFile(files.replay.readings, later.readings);
await stack.json("replay", files.replay.readings, "--speed", "max");
for (const predictor of TRIP_PREDICTORS) await stack.json("models", "rollback", predictor);
await sleep(ALIASES_CACHED_MS);
const rolledBack = await answersOf(stack, token, PREDICTIONS);

const resources = await statefulResources(stack);
await writeFixture(release, { settings, resources, store, answers: { stored, rolledBack }, later });
