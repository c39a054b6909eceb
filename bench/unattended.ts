// A year of green trips, dropped a day at a time, with nobody watching. Then the same last months with a slow decay.
// `node bench/unattended.ts PREDICTOR...` replays only those.
import { mkdtempDisposableSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startLocalFitter } from "../cli/fitter.ts";
import { note } from "../cli/terminal/output.ts";
import type { DatasetView } from "../core/api/views/datasets.ts";
import type { ModelView } from "../core/api/views/models.ts";
import { parseSettings } from "../core/config/settings.ts";
import { ask } from "../core/local/ask.ts";
import { Host } from "../core/local/host.ts";
import { listDays } from "../core/monitoring/health.ts";
import { openDuck, sqlText, sqlTime } from "../core/stores/duck.ts";
import { DAY, formatDate, parseLocal, type Span } from "../core/time/clock.ts";
import { BACKTESTS, filesOf } from "./harness/backtests.ts";
import { checked, chosen, measured, SMALL, skipped } from "./harness/report.ts";

const HISTORY_FROM = parseLocal("2022-09-01");
const YEAR = { from: parseLocal("2023-01-01"), to: parseLocal(SMALL ? "2023-01-16" : "2024-01-01") };
const DECAY_FROM = SMALL ? YEAR.to : parseLocal("2023-10-01");
const TRAINED_EVERY_DAYS = 28;
const predictors = chosen(["forecast", "demand", "fare"], (name) => name);
const settings = parseSettings({ predictors, fare: { maxTrips: 50_000 } });

const files = filesOf(BACKTESTS.forecast!);
if (files.length === 0) {
  skipped("The real data is absent: set STREETCAST_REAL_DATA");
  process.exit();
}
using scratch = mkdtempDisposableSync(join(tmpdir(), "streetcast-unattended-"));
await using duck = await openDuck();
await using fitter = await startLocalFitter();
await duck.run(`CREATE TABLE trips AS FROM read_parquet([${files.map(sqlText)}], union_by_name = true)
  WHERE lpep_pickup_datetime >= ${sqlTime(HISTORY_FROM)} ORDER BY lpep_pickup_datetime`);

async function drop(pipeline: Host, { from, to }: Span, columns = "*"): Promise<void> {
  const path = join(duck.folder, "trips.parquet");
  await duck.run(`COPY (SELECT ${columns} FROM trips
    WHERE lpep_pickup_datetime >= ${sqlTime(from)} AND lpep_pickup_datetime < ${sqlTime(to)}) TO ${sqlText(path)}`);
  await pipeline.drop(path, `green_${formatDate(from)}.parquet`);
}

const modelsOf = async (pipeline: Host): Promise<ModelView[]> =>
  ((await ask(pipeline, "/models")) as { models: ModelView[] }).models;

/** It gives the days on which anything was held, or a baseline served. */
async function replay(
  pipeline: Host,
  { from, to }: Span,
  columnsOn: (day: number) => string = () => "*",
): Promise<{ held: string[]; baseline: string[] }> {
  const found = { held: [] as string[], baseline: [] as string[] };
  const { state } = pipeline;
  for (let day = from; day < to; day += DAY) {
    await drop(pipeline, { from: day, to: day + DAY }, columnsOn(day));
    // Between trainings the day is only predicted from and scored, as a streamed one is. A signal may still start one.
    if (((day - YEAR.from) / DAY + 1) % TRAINED_EVERY_DAYS !== 0) {
      await pipeline.invoke("ingest", state.queues.ingestQueue!.pop());
      for (const run of Object.keys(state.runs)) state.runs[run] = null;
      Object.assign(state.catalog.run!.green!, { run: null, waiting: {} });
      state.queues.jobsQueue.splice(0, Infinity, { job: "refresh", dataset: "green" });
    }
    await pipeline.settle();
    const { datasets } = (await ask(pipeline, "/datasets")) as { datasets: DatasetView[] };
    const models = await modelsOf(pipeline);
    if (datasets[0]!.held.length > 0) found.held.push(formatDate(day));
    if (models.some(({ notice }) => notice)) found.baseline.push(formatDate(day));
    for (const { predictor, version, notice, aliases, live } of models) {
      const refused = aliases.dev === version ? "" : `, not ${aliases.dev}`;
      const coverage = live.days.at(-1)?.coverage?.toFixed(0) ?? "no";
      note(`${formatDate(day)}: ${predictor} ${version}${refused}, ${coverage}% covered. ${notice ?? ""}`);
    }
  }
  return found;
}

async function reportCoverage({ services }: Host, predictor: string): Promise<void> {
  const days = (await listDays(services.stores.catalog, { dataset: "green", predictor }, 100_000)).filter(
    ({ role, coverage }) => role === "prod" && coverage !== null,
  );
  const quarterOf = (day: string): number => Math.ceil(Number(day.slice(5, 7)) / 3);
  for (const [name, own] of Map.groupBy(days, ({ day, target }) => `${target}, quarter ${quarterOf(day)}`)) {
    const examples = own.reduce((sum, { examples }) => sum + examples, 0);
    const coverage = own.reduce((sum, day) => sum + (day.coverage! * day.examples) / examples, 0);
    measured(`${predictor}, ${name}: coverage`, coverage, "%", { atLeast: 93, atMost: 97 });
  }
}

const sound = new Host(join(scratch.path, "sound"), { settings, fitter });
await drop(sound, { from: HISTORY_FROM, to: YEAR.from });
await sound.settle();
const early = await replay(sound, { from: YEAR.from, to: DECAY_FROM });
const decaying = sound.copyTo(join(scratch.path, "decaying"), { settings: { ...settings, predictors: ["fare"] } });
const late = await replay(sound, { from: DECAY_FROM, to: YEAR.to });
measured("Days on which anything was held", early.held.length + late.held.length, "", { atMost: 0 });
measured("Days on which a baseline served", early.baseline.length + late.baseline.length, "", { atMost: 0 });
for (const { predictor, live } of await modelsOf(sound)) {
  await reportCoverage(sound, predictor);
  measured(`${predictor}: signals`, live.signals.length, "");
  for (const { since, until, detail } of live.signals) note(`${since} to ${until}: ${detail}`);
}

if (!SMALL && predictors.includes("fare")) {
  // Fares gain noise that no feature explains, a little more each day, so that no one day fails a data check.
  const noisy = (day: number): string =>
    `* REPLACE (round(fare_amount * (1 + ${(0.005 * (day - DECAY_FROM)) / DAY} * (hash(trips) % 2001 / 1000 - 1)), 2) AS fare_amount)`;
  await replay(decaying, { from: DECAY_FROM, to: YEAR.to }, noisy);
  const { signals } = (await modelsOf(decaying)).find(({ predictor }) => predictor === "fare")!.live;
  const first = signals.findLast(({ decayed, since }) => decayed && parseLocal(since) >= DECAY_FROM);
  checked("A slow decay of fares raises its signal", first !== undefined);
  if (first) measured("Days of decay before the signal's first", (parseLocal(first.since) - DECAY_FROM) / DAY, "");
}
