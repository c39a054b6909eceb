// Each predictor's backtest beside the first release's: the whole command, on the same files.
// `node bench/release-backtests.ts PREDICTOR...` runs only those.
import { mkdtempDisposableSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { BacktestSummary } from "../core/pipeline/backtest-summary.ts";
import { BACKTESTS, filesOf } from "./harness/backtests.ts";
import { FIRST_RELEASE, firstRelease, streetcastIn, THIS_CHECKOUT } from "./harness/checkouts.ts";
import { chosen, measured, SMALL, skipped } from "./harness/report.ts";

const TIMES_QUICKER: Record<string, number> = { forecast: 2, demand: 2, fare: 4, speed: 4 };

// That release allocated forecasts to whole trips by default, which lowers WAPE. So both are told to.
using folder = mkdtempDisposableSync(join(tmpdir(), "streetcast-bench-"));
const STREETCAST_CONFIG = join(folder.path, "streetcast.config.json");
writeFileSync(STREETCAST_CONFIG, JSON.stringify({ forecast: { concentrate: true } }));

async function timed(checkout: string, args: string[]): Promise<BacktestSummary & { seconds: number }> {
  const started = performance.now();
  const summary = JSON.parse(await streetcastIn(checkout, ["backtest", ...args, "--json"], { STREETCAST_CONFIG }));
  return { ...summary, seconds: (performance.now() - started) / 1000 };
}

async function compare(release: string, name: string, args: string[]): Promise<void> {
  const [then, now] = [await timed(release, args), await timed(THIS_CHECKOUT, args)];
  measured(`${name}: ${FIRST_RELEASE}`, then.seconds, "s");
  measured(`${name}: now`, now.seconds, "s");
  measured(`${name}: quicker by`, then.seconds / now.seconds, "times", { atLeast: TIMES_QUICKER[name] });
  for (const [target, scores] of Object.entries(now.targets)) {
    const [before, after] = [then.targets[target]![scores.metric]!, scores[scores.metric]!];
    const errors = `${scores.metric.toUpperCase()} ${after.toFixed(3)} over ${before.toFixed(3)}`;
    measured(`${name}, ${target}: ${errors}`, 100 * (after / before - 1), "%", { atMost: 0.5 });
  }
}

const months = filesOf(BACKTESTS.fare!);
if (months.length === 0) skipped("The real data is absent: set STREETCAST_REAL_DATA");
else {
  const release = await firstRelease();
  const small = ["forecast", ...months.slice(0, 3), "--from", "2023-03-10"];
  // Untimed, so that both have installed their packages.
  for (const checkout of [release, THIS_CHECKOUT]) await timed(checkout, small);
  if (SMALL) await compare(release, "forecast", small);
  else {
    for (const [name, each] of chosen(Object.entries(BACKTESTS), ([name]) => name))
      await compare(release, name, [name, ...filesOf(each), "--from", each.from]);
  }
}
