// A routine retraining, after one more day of real data, beside a whole contest on the same data.
// `node bench/retraining.ts PREDICTOR...` runs only those.
import { mkdtempDisposableSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseSettings } from "../core/config/settings.ts";
import type { Wish } from "../core/pipeline/runs.ts";
import { listVersions } from "../core/registry/versions.ts";
import { openDuck, sqlText } from "../core/stores/duck.ts";
import { LimitedStack } from "./city/stack.ts";
import { BACKTESTS, filesOf } from "./harness/backtests.ts";
import { checked, chosen, measured, SMALL, skipped } from "./harness/report.ts";

/** By predictor: its data set, and the column by which the last day is cut off its last file. */
const FEEDS: Record<string, { dataset: string; time: string; lastDay: string }> = {
  forecast: { dataset: "green", time: "lpep_pickup_datetime", lastDay: "2024-02-29" },
  demand: { dataset: "counts", time: "timestamp", lastDay: "2024-03-31" },
  fare: { dataset: "green", time: "lpep_pickup_datetime", lastDay: "2024-02-29" },
  speed: { dataset: "roads", time: "timestamp", lastDay: "2012-06-27" },
};

using scratch = mkdtempDisposableSync(join(tmpdir(), "streetcast-retraining-"));
await using duck = await openDuck();

async function compare(predictor: string, files: string[]): Promise<void> {
  const { dataset, time, lastDay } = FEEDS[predictor]!;
  const stack = new LimitedStack(join(scratch.path, predictor), dataset, parseSettings({}));
  let dropped = 0;
  async function drop(source: string, where = "true"): Promise<void> {
    const key = `part-${dropped++}.parquet`;
    await duck.run(`COPY (FROM ${sqlText(source)} WHERE ${where}) TO ${sqlText(join(duck.folder, key))}`);
    await stack.directly(({ stores }) => stores.drop.upload(key, join(duck.folder, key)));
    await stack.ingest();
  }
  async function train(wish: Wish): Promise<{ kind: string; error: number; fitting: number; whole: number }> {
    const first = stack.costs.length;
    await stack.workflow([predictor], wish);
    const secondsOf = (step: RegExp): number =>
      stack.costs.slice(first).reduce((sum, { label, seconds }) => sum + (step.test(label) ? seconds : 0), 0);
    const [made] = await stack.directly(({ stores }) => listVersions(stores.catalog, { dataset, predictor }, 1));
    const error = Object.values(made!.gate.scores).reduce((sum, scores) => sum + scores[scores.metric]!, 0);
    return { kind: made!.training!.kind, error, fitting: secondsOf(/^Fit/), whole: secondsOf(/^(Fit|Gate|Publish)/) };
  }

  for (const file of files.slice(0, -1)) await drop(file);
  await drop(files.at(-1)!, `${time} < '${lastDay}'`);
  await train(false);
  await drop(files.at(-1)!, `${time}::DATE = '${lastDay}'`);
  const [routine, full] = [await train(false), await train("full")];
  checked(`${predictor}: the new day starts a refit`, routine.kind === "refit" && full.kind === "contest");
  measured(`${predictor}: a contest's tasks`, full.fitting, "s");
  measured(`${predictor}: a refit's are quicker by`, full.fitting / routine.fitting, "times", { atLeast: 3 });
  measured(`${predictor}: with the gate and publishing`, full.whole / routine.whole, "times");
  measured(`${predictor}: the refit's error at the gate, over the contest's`, routine.error / full.error, "");
}

for (const [predictor, backtest] of chosen(Object.entries(BACKTESTS), ([name]) => name).slice(
  0,
  SMALL ? 1 : undefined,
)) {
  const files = filesOf(backtest);
  if (files.length === 0) skipped(`${predictor}: the real data is absent: set STREETCAST_REAL_DATA`);
  else await compare(predictor, SMALL ? files.slice(-4) : files);
}
