import type { History } from "../../panel/history.ts";
import { readFrom } from "./days.ts";

/** Smoothing is run afresh over the newest data for every forecast, so a model keeps only where that run starts. */
export interface ForecastStatistics {
  since: number;
}

export async function fitStatistics(history: History, before: number): Promise<ForecastStatistics> {
  return { since: readFrom(history, before) };
}
