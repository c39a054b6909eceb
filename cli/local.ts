// The package's `streetcast/local`.
import "./polyfills.ts";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadModules, loadSettings } from "../core/config/file.ts";
import { parseSettings, type SettingsInput } from "../core/config/settings.ts";
import { InputError } from "../core/errors.ts";
import { inferSettings } from "../core/inference/files.ts";
import { backtest as runBacktest } from "../core/local/backtest.ts";
import { type BacktestSummary, summariseBacktest } from "../core/local/backtest-summary.ts";
import { type PredictRequest, predict as runPrediction } from "../core/local/predict.ts";
import { type PredictionSummary, summarisePrediction } from "../core/local/prediction-summary.ts";
import { plainRows, quantilesFor, type Row, rowsQuery } from "../core/local/rows.ts";
import { predictorNamed } from "../core/predictors/index.ts";
import type { Log } from "../core/stores/context.ts";
import { parseLocal } from "../core/time/clock.ts";
import { startFitterFor, startLocalFitter } from "./fitter.ts";
import { checkedDataset, localPaths } from "./uploads.ts";

export { InputError };

type Table = readonly object[];
/** A file or a folder, an array of rows, or an array of any of those. Each array of rows is read as one file would be. */
export type Input = string | Table | readonly (string | Table)[];

export interface Options {
  /** As in streetcast.config.json, which is read if these are left out. */
  settings?: SettingsInput;
  /** The data set, where the input holds several. */
  dataset?: string;
  quantiles?: number[];
  /** Observed covariates count as perfect forecasts. */
  assumeKnown?: boolean;
}

export interface Rows {
  predictions: Row[];
  /** Of rows that were set aside, and of spans that were held out of training. */
  warnings: string[];
}

async function pathsOf(input: Input, cleanUp: AsyncDisposableStack): Promise<string[]> {
  const all = typeof input === "string" ? [input] : input;
  const isList = all.every((each) => typeof each === "string" || Array.isArray(each));
  const folder = await mkdtemp(join(tmpdir(), "streetcast-rows-"));
  cleanUp.defer(() => rm(folder, { recursive: true, force: true }));
  const asText = (_: string, value: unknown): unknown => (typeof value === "bigint" ? String(value) : value);
  const pathOf = async (each: string | Table, at: number): Promise<string> => {
    if (typeof each === "string") return each;
    const path = join(folder, `rows-${at + 1}.jsonl`);
    await writeFile(
      path,
      Iterator.from(each).map((row) => `${JSON.stringify(row, asText)}\n`),
    );
    return path;
  };
  return localPaths(await Promise.all(((isList ? all : [all]) as (string | Table)[]).map(pathOf)));
}

interface Prepared {
  request: Omit<PredictRequest, "fitter">;
  quantiles: number[];
  warnings: string[];
}

async function prepare(name: string, input: Input, options: Options, cleanUp: AsyncDisposableStack): Promise<Prepared> {
  const given = options.settings ? parseSettings(options.settings, "settings") : loadSettings();
  loadModules(given.modules, ".");
  const predictor = predictorNamed(name);
  const quantiles = quantilesFor(predictor, options.quantiles?.join() || undefined);
  const [paths, dataset] = [await pathsOf(input, cleanUp), options.dataset && checkedDataset(options.dataset)];
  const { settings, failures } = await inferSettings(paths, { settings: given, dataset, onlyUnknown: true });
  if (failures[0]) throw failures[0].error;
  const warnings: string[] = [];
  const log: Log = { info() {}, warn: (message) => void warnings.push(message) };
  return {
    request: { predictor, paths, settings, dataset, assumesKnown: options.assumeKnown, log },
    quantiles,
    warnings,
  };
}

/** Fits on the input, and predicts what follows it. `horizon` is in days for forecast, and in hours for the others. */
export async function predict(
  predictor: string,
  input: Input,
  options: Options & { horizon?: number } = {},
): Promise<PredictionSummary & Rows> {
  await using cleanUp = new AsyncDisposableStack();
  const fitter = cleanUp.use(await startFitterFor(predictor));
  const { request, quantiles, warnings } = await prepare(predictor, input, options, cleanUp);
  await using result = await runPrediction({ ...request, horizon: options.horizon, fitter });
  const predictions = await plainRows(result, await rowsQuery(result, { quantiles, actuals: false }));
  return { ...summarisePrediction(result), warnings, predictions };
}

/** Fits on what lies before `from`, a local time, and predicts and scores the rest. */
export async function backtest(
  predictor: string,
  input: Input,
  options: Options & { from: string },
): Promise<BacktestSummary & Rows> {
  const from = parseLocal(String(options?.from));
  if (Number.isNaN(from)) throw new InputError('from: give a local time, as "YYYY-MM-DD" or "YYYY-MM-DD HH:MM".');
  await using cleanUp = new AsyncDisposableStack();
  const { request, quantiles, warnings } = await prepare(predictor, input, options, cleanUp);
  await using result = await runBacktest({ ...request, from, startFitter: startLocalFitter });
  const predictions = await plainRows(result, await rowsQuery(result, { quantiles, actuals: true }));
  return { ...summariseBacktest(result), warnings, predictions };
}
