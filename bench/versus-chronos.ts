// Medians and quantiles beside Amazon's Chronos-2. `node bench/versus-chronos.ts NAME...` runs only those cases.
import { messageOf } from "../core/errors.ts";
import { DEMAND } from "../core/predictors/demand/index.ts";
import { FORECAST } from "../core/predictors/forecast/index.ts";
import type { SeriesDeclaration } from "../core/series/declaration.ts";
import { compare } from "./chronos/compare.ts";
import { chronosPeer } from "./chronos/peer.ts";
import { filesOf } from "./harness/backtests.ts";
import { AREAS, backtestOf, type Case, GREEN, JERSEY_CITY, SEOUL, YELLOW } from "./harness/cases.ts";
import { processorSeconds } from "./harness/processor-time.ts";
import { chosen, measured, SMALL, skipped } from "./harness/report.ts";

/** Each with the number of origins that are sampled. */
const CASES: [Case, SeriesDeclaration, number][] = [
  [AREAS, FORECAST, 104],
  [JERSEY_CITY, FORECAST, 13],
  [SEOUL, DEMAND, 120],
  [GREEN, FORECAST, 9],
  [YELLOW, DEMAND, 24],
];

async function run(): Promise<void> {
  const cases = chosen(CASES, ([{ name }]) => name).slice(0, SMALL ? 1 : undefined);
  if (cases.some(([each]) => filesOf(each).length === 0)) return skipped("The real data is absent");
  await using chronos = chronosPeer(process.env.STREETCAST_PEER_ANSWERS);
  try {
    await chronos.answer({ series: [], covariates: {}, horizon: 1 });
  } catch (error) {
    return skipped(`Chronos-2 could not be loaded: ${messageOf(error).trim().split("\n").at(-1)}`);
  }

  const ratios: number[] = [];
  let [ourSeconds, theirSeconds] = [0, 0];
  for (const [each, declared, origins] of cases) {
    const before = processorSeconds();
    await using result = await backtestOf(each, declared.name);
    const spent = processorSeconds() - before;
    const comparisons = await compare(result, declared, chronos, SMALL ? 3 : origins);
    for (const { target, ours, theirs } of comparisons) {
      for (const [score, title] of [
        ["median_wape", "WAPE of the median"],
        ["wql", "WQL"],
      ] as const) {
        measured(`${each.name}, ${target}: ${title}`, ours[score]!, "%", { atMost: theirs[score]! });
        ratios.push(ours[score]! / theirs[score]!);
      }
    }
    const seconds = comparisons.reduce((sum, comparison) => sum + comparison.seconds, 0);
    if (Number.isNaN(spent)) continue;
    measured(`${each.name}: processor time, beside its ${Math.round(seconds)} s`, spent, "s");
    ourSeconds += spent;
    theirSeconds += seconds;
  }
  measured("Mean ratio of the errors", ratios.reduce((a, b) => a + b) / ratios.length, "", { atMost: 0.97 });
  if (ourSeconds > 0) measured("Ratio of processor time, over all", ourSeconds / theirSeconds, "", { atMost: 0.2 });
}

await run();
