// What does batch scoring add to the models? node bench/fare-batch.ts [--rows 1000000] [--small]
// Trains on three months of green trips (or on generated ones), then scores a file in a process of its own.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { startLocalFitter } from "../cli/fitter.ts";
import { figure, print, table } from "../cli/terminal/output.ts";
import { parseSettings } from "../core/config/settings.ts";
import { readTripsToScore } from "../core/intake/trips-to-score.ts";
import { type Bundle, loadModel } from "../core/learning/bundle.ts";
import { fitsOf } from "../core/learning/estimate.ts";
import type { Examples } from "../core/learning/examples.ts";
import { fitPart } from "../core/learning/fit-part.ts";
import { openGraph } from "../core/learning/runtime.ts";
import { historyOfFiles } from "../core/local/files.ts";
import { scoreRows } from "../core/predictors/fare/batch-rows.ts";
import { fare } from "../core/predictors/fare/index.ts";
import type { FareStatistics } from "../core/predictors/fare/statistics.ts";
import { targetModelFor } from "../core/predictors/fare/target-models.ts";
import { sqlText } from "../core/stores/duck.ts";
import { folderLake } from "../core/stores/folder-lake.ts";
import { getJson, type Lake, putJson } from "../core/stores/lake.ts";
import { copyToParquet } from "../core/stores/parquet.ts";
import { tripFiles } from "./fare/trips.ts";
import { measured } from "./harness/report.ts";
import { millisecondsOf } from "./harness/timing.ts";

const settings = parseSettings();

interface Timing {
  seconds: number;
  cpuSeconds: number;
}

async function timed(work: () => Promise<void>): Promise<Timing> {
  const before = process.cpuUsage();
  const seconds = (await millisecondsOf(work)) / 1000;
  const { user, system } = process.cpuUsage(before);
  return { seconds, cpuSeconds: (user + system) / 1e6 };
}

/** The two graphs that a trip with a distance and a duration goes through, on a matrix that is ready. */
async function runBare(lake: Lake, bundle: Bundle, examples: Examples, rows: number): Promise<Timing> {
  const fits = fitsOf(bundle.target_models.duration!);
  if (fits.length === 0) throw new Error("The baseline won, so there is no model to time.");
  const graphs = await Promise.all(fits.map(async ({ file }) => openGraph((await lake.get(file))!)));
  const width = examples.names.length;
  return await timed(async () => {
    for (let done = 0; done < rows; done += examples.count) {
      const matrix = examples.features.subarray(0, Math.min(examples.count, rows - done) * width);
      for (const graph of graphs) await graph.run(matrix, width);
    }
  });
}

/** What the score function does between fetching a file and uploading the scored one. */
async function measure(
  folder: string,
  paths: string[],
): Promise<Record<"batch" | "bare", Timing> & { memoryMb: number }> {
  const lake = folderLake(folder);
  const bundle = (await getJson<Bundle>(lake, "bundle.json"))!;
  await using model = await loadModel<FareStatistics>(lake, "", bundle, "bench");
  await using history = await historyOfFiles(paths, settings);
  let rows = 0;
  const batch = await timed(async () => {
    const file = await readTripsToScore(history.duck, join(folder, "trips.parquet"), {
      key: "trips.parquet",
      settings,
    });
    const { query, scored } = await scoreRows(history, model, file, { batchId: "bench", predictionDate: "2026-01-01" });
    await copyToParquet(history.duck, query, join(folder, "scored.parquet"));
    if (scored !== file.rows) throw new Error(`Only ${scored} of ${file.rows} rows were scored.`);
    rows = scored;
  });
  const memoryMb = process.resourceUsage().maxRSS / 1024;
  const span = { from: 0, to: model.fittedThrough };
  const examples = await fare.examples(history, {
    targetModel: targetModelFor("duration", settings),
    statistics: model.statistics,
    span,
    purpose: "score",
  });
  return { batch, bare: await runBare(lake, bundle, examples, rows), memoryMb };
}

async function compare(rows: number, small: boolean): Promise<void> {
  await using files = await tripFiles(small);
  const { folder, paths, label } = files;
  {
    await using history = await historyOfFiles(paths, settings);
    await using fitter = await startLocalFitter();
    const [lake, validation] = [folderLake(folder), (await fare.validation(history))!];
    const log = { info() {}, warn: print };
    const trained = await fitPart({
      predictor: fare,
      history,
      validation,
      part: "fares",
      fitter,
      log,
      lake,
      folder: "",
    });
    await putJson(lake, "bundle.json", trained.final);
    // The files' own trips, again and again, with every column that they have.
    const trips = `FROM read_parquet([${paths.map(sqlText).join(", ")}], union_by_name = true)
      WHERE lpep_dropoff_datetime > lpep_pickup_datetime AND trip_distance >= 0 AND DOLocationID IS NOT NULL`;
    const repeated = `SELECT * EXCLUDE (turn) FROM (${trips}), range(1 + ${rows} // (SELECT count(*) ${trips})) AS turns(turn)`;
    await copyToParquet(
      history.duck,
      `${repeated} ORDER BY turn, lpep_pickup_datetime LIMIT ${rows}`,
      join(folder, "trips.parquet"),
    );
  }
  const output = execFileSync(process.execPath, [import.meta.filename, "--measure", folder, ...paths], {
    encoding: "utf8",
  });
  const { batch, bare, memoryMb }: Awaited<ReturnType<typeof measure>> = JSON.parse(output);
  const cells = (name: string, { seconds, cpuSeconds }: Timing): string[] => [
    name,
    figure(seconds, 2),
    figure(cpuSeconds, 2),
    figure(rows / seconds),
  ];
  const share = bare.seconds / batch.seconds;
  print(`${figure(rows)} trips, with models of ${label}\n`);
  print(table(["", "s", "CPU s", "trips a second"], [cells("file to file", batch), cells("ONNX Runtime alone", bare)]));
  measured("Batch scoring's share of ONNX Runtime's bare rate", share, "", { atLeast: 0.5 });
  measured("Batch scoring's peak memory", memoryMb, "MB", { atMost: 1500 });
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rows: { type: "string" }, small: { type: "boolean", default: false }, measure: { type: "string" } },
});
if (values.measure) print(JSON.stringify(await measure(values.measure, positionals)));
else await compare(Number(values.rows ?? (values.small ? 20_000 : 1_000_000)), values.small);
