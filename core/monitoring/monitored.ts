import type { Learner } from "../learning/learner.ts";
import type { History } from "../panel/history.ts";
import type { Lake } from "../stores/lake.ts";
import type { Span } from "../time/clock.ts";

/** A prediction as it was given at the time. `target`, `place`, `time` and `horizon` name the example. */
export interface Served {
  version: string;
  target: string;
  place: string;
  time: number;
  horizon: number;
  prediction: number;
  lower: number;
  upper: number;
}

/** All that monitoring knows of a predictor. */
export interface Monitored<Statistics = unknown> extends Learner<Statistics> {
  /** What was predicted for the span, shadow predictions included, for monitoring to join to actual values. */
  served?(history: History, lake: Lake, span: Span, statistics: Statistics): Promise<Served[]>;
}
