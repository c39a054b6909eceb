import { type Examples, evenRows, pickExamples, rowsWhere } from "./examples.ts";
import type { Fitted, Fitter } from "./fitter.ts";
import type { Checkpoint } from "./forecaster.ts";
import type { Candidate } from "./model.ts";

/** With this share of the examples new to it, or more, a booster gets all its `warmStart` rounds. */
const FULL_EFFORT_FROM = 0.1;
const MOST_UNSEEN = 150_000;

/**
 * Trains a checkpoint further, on the examples that it has not seen and as many of those that it has, so that it does
 * not forget them. This takes a fifth of the time of a fit from scratch. `seenShare` of the latter are among `examples`.
 */
export function warmFit(
  fitter: Fitter,
  candidate: Candidate,
  from: Checkpoint,
  examples: Examples,
  seenShare = 1,
): Promise<Fitted> {
  const unseen = rowsWhere(examples, (row) => examples.time[row]! >= from.until);
  const seen = rowsWhere(examples, (row) => examples.time[row]! < from.until);
  const whole = unseen.length + seen.length / seenShare;
  const thinned = (rows: number[], most: number): number[] => evenRows(rows.length, most).map((at) => rows[at]!);
  const replayed = Math.min(MOST_UNSEEN, Math.max(unseen.length, Math.ceil(FULL_EFFORT_FROM * whole)));
  const rows = unseen.length === 0 ? [] : [...thinned(seen, replayed), ...thinned(unseen, MOST_UNSEEN)];
  const effort = Math.min(1, unseen.length / whole / FULL_EFFORT_FROM);
  return fitter.fit(candidate, pickExamples(examples, rows), {
    checkpoint: from.bytes,
    validation: examples,
    rounds: Math.ceil(effort * Number(candidate.warmStart?.n_estimators ?? 0)),
  });
}

/** A checkpoint as it stands. Its export is checked on `examples`. */
export const restoredFit = (
  fitter: Fitter,
  candidate: Candidate,
  from: Checkpoint,
  examples: Examples,
): Promise<Fitted> =>
  fitter.fit(candidate, pickExamples(examples, []), { checkpoint: from.bytes, validation: examples });
