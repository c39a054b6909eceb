import type { Predicted } from "../learning/model.ts";

/** What a model predicts from the newest data, for a caller that shows it and stores nothing. */
export interface Ahead {
  predicted: Predicted[];
  /** Set where the model has learned from weather, and had no fresh forecast of it. */
  covariateNotice?: string | undefined;
  nameOf(series: string): string | null;
  /** The values that lead up to its predictions, oldest first, by local time. Null is missing. */
  pastOf(target: string, series: string): { time: number; value: number | null }[];
}
