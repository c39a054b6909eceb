import { writeFileSync } from "node:fs";
import type { Command } from "commander";
import type { Scores } from "../../core/learning/scores.ts";
import { backtest } from "../../core/local/backtest.ts";
import { type BacktestSummary, summariseBacktest } from "../../core/local/backtest-summary.ts";
import { quantilesFor, rowsQuery } from "../../core/local/rows.ts";
import { checkOutput, exportRows } from "../export.ts";
import { startLocalFitter } from "../fitter.ts";
import { settingsFor } from "../inference.ts";
import { configuredPredictor } from "../predictors.ts";
import { localTime } from "../terminal/arguments.ts";
import { fitLog } from "../terminal/fit-log.ts";
import { counted, examples, figure, note, print, printJson } from "../terminal/output.ts";
import { scoresTable } from "../terminal/scores.ts";
import { localPaths } from "../uploads.ts";

interface Options {
  from: number;
  out?: string;
  html?: string | true;
  dataset?: string;
  quantiles?: string;
  assumeKnown?: boolean;
  json?: boolean;
}

function printSummary(summary: BacktestSummary): void {
  print(`${summary.predictor} on ${summary.dataset}, scored from ${summary.first} to ${summary.last}\n`);
  const targets = Object.entries(summary.targets);
  const rows = targets.flatMap(([name, target]): [string, Scores][] => [
    [name, target],
    ...Object.entries(target.by_horizon).map(([horizon, scores]): [string, Scores] => [`  horizon ${horizon}`, scores]),
    ...Object.entries(target.slices).map(([slice, scores]): [string, Scores] => [`  ${slice}`, scores]),
  ]);
  print(scoresTable(targets[0]![1].metric, rows));
  for (const [name, { confidence }] of targets.filter(([, target]) => target.confidence.length > 0)) {
    const pairs = confidence.map(({ stated, observed }) => `${figure(stated, 2)}/${figure(observed, 2)}`);
    print(`Confidence for ${name}, stated/observed: ${pairs.join("  ")}`);
  }
  if (summary.covariates.length > 0) print(`\nCovariates: ${summary.covariates.join(", ")}.`);
  if (summary.upper_bound) print("These scores are an upper bound: observed covariates counted as perfect forecasts.");
  if (summary.notice) print(`\n${summary.notice}`);
}

async function run(name: string, given: string[], options: Options): Promise<void> {
  const predictor = configuredPredictor(name);
  const { from } = options;
  const html = options.html === true ? `backtest-${name}.html` : options.html;
  const paths = localPaths(given);
  checkOutput(options.out, { endings: [], inputs: paths });
  checkOutput(html, { endings: [".html", ".htm"], inputs: paths });
  const quantiles = quantilesFor(predictor, options.quantiles);

  note(`Reading ${counted(paths.length, "file")}`);
  await using result = await backtest({
    predictor,
    paths,
    from,
    settings: await settingsFor(paths, options.dataset),
    dataset: options.dataset,
    assumesKnown: options.assumeKnown,
    startFitter: startLocalFitter,
    log: fitLog,
  });
  if (options.out) {
    await exportRows(result.history.duck, await rowsQuery(result, { quantiles, actuals: true }), options.out);
    note(`Wrote ${options.out}`);
  }
  const summary = summariseBacktest(result);
  if (html) {
    const { backtestPage } = await import("../report/backtest-page.ts");
    writeFileSync(html, backtestPage(result, summary));
    note(`Wrote ${html}`);
  }
  (options.json ? printJson : printSummary)(summary);
}

export function register(program: Command): void {
  program
    .command("backtest")
    .description("Fit on what lies before a time, predict the rest, and score it beside the simple baseline")
    .argument("<predictor>", "forecast, speed, fare, demand, or one that the setting `modules` adds")
    .argument("<file...>", "local files, covariates among them; no stack is needed")
    .requiredOption("--from <time>", "the first scored moment, in local time", localTime)
    .option("--out <file>", "write the predictions, as .parquet, .csv, .json or .jsonl")
    .option("--quantiles <levels>", "add these quantiles to what --out writes, such as 0.1,0.5,0.9")
    .option("--assume-known", "treat observed covariates as perfect forecasts, for an upper bound")
    .option("--html [file]", "write a report with plots, as one self-contained page")
    .option("--dataset <name>", "the data set, where the files hold several")
    .option("--json", "print one JSON document")
    .addHelpText(
      "after",
      examples(
        "backtest forecast green_tripdata_*.parquet --from 2023-09-01 --html report.html",
        'backtest speed readings.csv --from "2012-06-04 04:50" --out speeds.parquet',
      ),
    )
    .action(run);
}
