import { globSync } from "node:fs";
import { join } from "node:path";
import { realData } from "./real-data.ts";
import { METR_LA } from "./speed-backtest.ts";

export interface BacktestCase {
  folder: string;
  pattern: string;
  /** The first scored moment. */
  from: string;
  /** Constants are tuned on the span from this up to `from`. */
  tunedFrom: string;
}

/** Each predictor's main backtest in docs/benchmarks.md. */
export const BACKTESTS: Record<string, BacktestCase> = {
  forecast: { folder: "taxi/green", pattern: "*.parquet", from: "2023-09-01", tunedFrom: "2023-03-03" },
  demand: {
    folder: "taxi/yellow",
    pattern: "zone_hourly_2024-01_2024-03.parquet",
    from: "2024-03-11",
    tunedFrom: "2024-02-26",
  },
  fare: { folder: "taxi/green", pattern: "*_202[34]-*.parquet", from: "2024-01-01", tunedFrom: "2023-11-01" },
  speed: { folder: ".", pattern: METR_LA.file, from: METR_LA.from, tunedFrom: "2012-05-21" },
};

/** None, where the real data is absent. */
export function filesOf({ folder, pattern }: BacktestCase): string[] {
  const found = realData(folder);
  return found ? globSync(join(found, pattern)).sort() : [];
}
