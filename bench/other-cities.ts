// Backtests on other cities' files, beside the simple baseline.
import { summariseBacktest } from "../core/local/backtest-summary.ts";
import { filesOf } from "./harness/backtests.ts";
import { backtestOf, type Case, JERSEY_CITY, MONTREAL, NEW_YORK, SEOUL } from "./harness/cases.ts";
import { measured, SMALL, skipped } from "./harness/report.ts";

const BACKTESTS: [Case, string][] = [
  [MONTREAL, "forecast"],
  ...[SEOUL, NEW_YORK, JERSEY_CITY].flatMap((city): [Case, string][] => [
    [city, "forecast"],
    [city, "demand"],
  ]),
];

for (const [city, predictor] of BACKTESTS.slice(0, SMALL ? 1 : undefined)) {
  const name = `${city.name}, ${predictor}`;
  if (filesOf(city).length === 0) {
    skipped(`${name}: the real data is absent`);
    continue;
  }
  await using result = await backtestOf(city, predictor);
  const { wape, median_wape, rmse, bias, wql, coverage, baseline } = summariseBacktest(result).targets.trips!;
  measured(`${name}: WAPE of the mean`, wape!, "%");
  measured(`${name}: WAPE of the median`, median_wape!, "%", { under: baseline.wape! });
  measured(`${name}: RMSE of the mean`, rmse!, "", { under: baseline.rmse! });
  measured(`${name}: bias`, bias!, "%");
  measured(`${name}: WQL`, wql!, "%");
  measured(`${name}: coverage`, coverage!, "%");
}
