import { startLocalFitter } from "../../cli/fitter.ts";
import { parseSettings, type SettingsInput } from "../../core/config/settings.ts";
import { backtest } from "../../core/local/backtest.ts";
import { summariseBacktest, type TargetSummary } from "../../core/local/backtest-summary.ts";
import { predictorNamed } from "../../core/predictors/index.ts";
import { parseLocal } from "../../core/time/clock.ts";

/** The last fifth of METR-LA is scored, as in the papers. `best` is the best public MAE there, in mph. */
export const METR_LA = {
  file: "traffic/metr-la/metr_la_29sensors_speed.csv",
  from: "2012-06-04 04:50",
  examples: 174_664,
  best: { speed_15: 2.9, speed_30: 3.32, speed_60: 3.68 },
};

export const JAMS = "readings under 40 mph";

export async function speedScores(
  path: string,
  from: string,
  settings: SettingsInput,
): Promise<Record<string, TargetSummary>> {
  await using result = await backtest({
    predictor: predictorNamed("speed"),
    paths: [path],
    from: parseLocal(from),
    settings: parseSettings(settings),
    startFitter: startLocalFitter,
  });
  return summariseBacktest(result).targets;
}
