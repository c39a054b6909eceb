// How much does a refresh add to the models' own time? node bench/demand-refresh.ts [--small] [FILE...]
// Fits on the files (by default the real hourly counts), then refreshes every zone for 24 hours, again and again.
import { parseArgs } from "node:util";
import { startLocalFitter } from "../cli/fitter.ts";
import { figure, print } from "../cli/terminal/output.ts";
import { parseSettings } from "../core/config/settings.ts";
import { loadModel } from "../core/learning/bundle.ts";
import { fitsOf } from "../core/learning/estimate.ts";
import { matrixFor } from "../core/learning/examples.ts";
import { fitPart } from "../core/learning/fit-part.ts";
import { openGraph } from "../core/learning/runtime.ts";
import { lakeOfFiles } from "../core/local/files.ts";
import { openHistory } from "../core/panel/open.ts";
import { DEMAND, demand } from "../core/predictors/demand/index.ts";
import { writeSampleFiles } from "../core/sample/sample-files.ts";
import type { Layout } from "../core/series/layout.ts";
import { newestFrame } from "../core/series/load.ts";
import { pagesOf } from "../core/series/pages.ts";
import { issueOf, refreshOf } from "../core/series/publish.ts";
import { openDuck } from "../core/stores/duck.ts";
import { realData } from "./harness/real-data.ts";
import { measured, skipped } from "./harness/report.ts";
import { inTurns, median } from "./harness/timing.ts";

const FOLDER = "bench/";

async function compare(paths: string[], rounds: number): Promise<void> {
  const settings = parseSettings();
  await using local = await lakeOfFiles(paths, settings);
  const { lake } = local;
  await using history = await openHistory(lake, local.manifest(), settings);
  await using fitter = await startLocalFitter();
  const validation = (await demand.validation(history))!;
  const log = { info() {}, warn() {} };
  const { final } = await fitPart({
    predictor: demand,
    history,
    validation,
    part: "all",
    fitter,
    log,
    lake,
    folder: FOLDER,
  });
  await using model = await loadModel<Layout>(lake, FOLDER, final, "bench");
  const layout = model.statistics;
  const frame = await newestFrame(DEMAND, history, layout);

  await using opened = new AsyncDisposableStack();
  const runs: (() => Promise<unknown>)[] = [];
  for (const { targetModel, examples } of (await refreshOf(DEMAND, history, model))!.predicted) {
    for (const { file, features } of fitsOf(final.target_models[targetModel.name]!)) {
      const [graph, matrix] = [
        opened.use(await openGraph((await lake.get(FOLDER + file))!)),
        matrixFor(examples, features),
      ];
      runs.push(() => graph.run(matrix, features.length));
      print(`${file}: ${figure(examples.count)} examples`);
    }
  }

  const [bare, whole, reading] = await inTurns(
    [
      async () => {
        for (const run of runs) await run();
      },
      // A copy, so that nothing derived in an earlier round is used again.
      async () => pagesOf(issueOf(DEMAND, (await refreshOf(DEMAND, history, model, frame.afresh()))!, history)),
      async () => {
        await using fresh = await openHistory(lake, local.manifest(), settings);
        await newestFrame(DEMAND, fresh, layout);
      },
    ],
    { rounds, warmUp: 3 },
  );
  measured("ONNX Runtime alone", median(bare), "ms");
  measured(`Refresh of ${frame.series.length} zones: features, models, intervals and records`, median(whole), "ms");
  measured("Reading its history from a lake on disk (a store call)", median(reading), "ms");
  measured("Refresh over ONNX Runtime alone", median(whole) / median(bare), "times", { atMost: 3 });
}

const { values, positionals } = parseArgs({ options: { small: { type: "boolean" } }, allowPositionals: true });
const counts = realData("taxi/yellow/zone_hourly_2024-01_2024-03.parquet");
if (values.small) {
  await using scratch = await openDuck();
  const { zones, trips } = await writeSampleFiles(scratch.folder, { tripDays: 21, readingDays: 1, profileFiles: 1 });
  await compare([zones, ...trips], 3);
} else if (positionals.length > 0) await compare(positionals, 20);
else if (counts) await compare([counts], 20);
else skipped("The real hourly counts are absent");
