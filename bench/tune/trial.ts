// One backtest on the tuning span, with one file's source replaced. It reads a Trial, and prints a TrialResult.
import { readFileSync } from "node:fs";
import { registerHooks } from "node:module";
import { pathToFileURL } from "node:url";

export interface Trial {
  predictor: string;
  path: string;
  source: string;
}

export interface TrialResult {
  /** By target. */
  errors: number[];
  seconds: number;
}

const { predictor, path, source }: Trial = JSON.parse(readFileSync(0, "utf8"));
registerHooks({
  load: (url, context, next) => ({ ...next(url, context), ...(url === pathToFileURL(path).href && { source }) }),
});
// Only now, or the file would be loaded as it stands.
const { startLocalFitter } = await import("../../cli/fitter.ts");
const { parseSettings } = await import("../../core/config/settings.ts");
const { backtest } = await import("../../core/local/backtest.ts");
const { summariseBacktest } = await import("../../core/local/backtest-summary.ts");
const { predictorNamed } = await import("../../core/predictors/index.ts");
const { parseLocal } = await import("../../core/time/clock.ts");
const { BACKTESTS, filesOf } = await import("../harness/backtests.ts");

const tuning = BACKTESTS[predictor]!;
await using result = await backtest({
  predictor: predictorNamed(predictor),
  paths: filesOf(tuning),
  from: parseLocal(tuning.tunedFrom),
  until: parseLocal(tuning.from),
  settings: parseSettings({}),
  startFitter: startLocalFitter,
});
const errors = Object.values(summariseBacktest(result).targets).map((scores) => scores[scores.metric]!);
process.stdout.write(JSON.stringify({ errors, seconds: process.uptime() } satisfies TrialResult));
