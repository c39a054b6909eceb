import { writeFileSync } from "node:fs";
import { extname } from "node:path";
import type { Command } from "commander";
import { checkPredictable, predict } from "../../core/local/predict.ts";
import { summarisePrediction } from "../../core/local/prediction-summary.ts";
import { plainRows, quantilesFor, rowsQuery } from "../../core/local/rows.ts";
import { checkOutput, exportRows, ROW_ENDINGS } from "../export.ts";
import { startFitterFor } from "../fitter.ts";
import { settingsFor } from "../inference.ts";
import { configuredPredictor } from "../predictors.ts";
import { wholeNumber } from "../terminal/arguments.ts";
import { fitLog } from "../terminal/fit-log.ts";
import { counted, examples, note, print, printJson } from "../terminal/output.ts";
import { describePrediction } from "../terminal/prediction.ts";
import { checkedDataset, localPaths } from "../uploads.ts";

interface Options {
  horizon?: number;
  quantiles?: string;
  out?: string;
  dataset?: string;
  assumeKnown?: boolean;
  json?: boolean;
}

async function run(name: string, given: string[], { horizon, out, json, ...options }: Options): Promise<void> {
  const predictor = configuredPredictor(name);
  checkPredictable(predictor, horizon);
  const quantiles = quantilesFor(predictor, options.quantiles);
  const paths = localPaths(given);
  checkOutput(out, { endings: [...ROW_ENDINGS, ".html"], inputs: paths });
  const dataset = options.dataset && checkedDataset(options.dataset);

  await using fitter = await startFitterFor(name);
  note(`Reading ${counted(paths.length, "file")}`);
  const settings = await settingsFor(paths, dataset);
  await using result = await predict({
    predictor,
    paths,
    settings,
    dataset,
    horizon,
    assumesKnown: options.assumeKnown,
    fitter,
    log: fitLog,
  });
  const summary = summarisePrediction(result);
  for (const notice of [summary.notice, summary.covariate_notice]) if (notice) note(`warning: ${notice}`);

  const query = await rowsQuery(result, { quantiles, actuals: false });
  if (out && extname(out).toLowerCase() === ".html") {
    const { predictionPage } = await import("../report/prediction-page.ts");
    writeFileSync(out, predictionPage(result, summary));
  } else if (out || !(json || process.stdout.isTTY)) await exportRows(result.history.duck, query, out);
  else if (!json) print(describePrediction(result, summary));
  if (out) note(`Wrote ${out}`);
  if (json) printJson({ ...summary, predictions: await plainRows(result, query) });
}

export function register(program: Command): void {
  program
    .command("predict")
    .description("Fit on files and predict what follows them, with no stack")
    .argument("<predictor>", "forecast, demand, speed, or one that the setting `modules` adds")
    .argument("<file...>", "local files or folders, covariates among them")
    .option("--horizon <n>", "how far ahead: days for forecast, hours for the others", wholeNumber)
    .option("--quantiles <levels>", "add these quantiles to the rows, such as 0.1,0.5,0.9")
    .option("--out <file>", "write .csv, .parquet, .json, .jsonl or .html; without it, a table, or CSV to a pipe")
    .option("--assume-known", "take covariates that are dated after the data as what will come, in any file")
    .option("--dataset <name>", "the data set, where the files hold several")
    .option("--json", "print one JSON document")
    .addHelpText(
      "after",
      examples(
        "predict forecast counts.csv",
        "predict demand trips/ weather.csv --horizon 48 --quantiles 0.1,0.9 --out demand.csv",
        "predict speed readings.csv --out speeds.html",
      ),
    )
    .action(run);
}
