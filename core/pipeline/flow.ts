/** The little language in which the workflow is written. Its steps pass one JSON state along, as Step Functions' do. */

export type StepName = "settle" | "panel" | "plan" | "check-fit" | "gate" | "publish" | "record-failure" | "finish";

/** A question about the state. `field` is a dotted path. */
export type Question = { ask: string; field: string } & ({ is: string | boolean } | { above: number });

export type Flow =
  /** Gives a function these fields of the state. Its result becomes the state, goes `into` a field, or is dropped (null). */
  | { call: StepName; fields: string[]; into?: string | null; name?: string }
  /** Runs the fit task that the state names. */
  | { fit: true }
  /** Runs a branch for each item of a list, with the item as its state. */
  | { each: string; name: string; run: Flow[]; atOnce?: "filesAtOnce" | "fitsAtOnce" }
  | { when: Question; run: Flow[] }
  | { repeat: Flow[]; while: Question; between?: Flow[] }
  /** For a number of seconds, or as many as a field says. */
  | { wait: number | string; name: string }
  /** On an error, the rest of `attempt` is left out. `rescue` finds the error in the state's `error`. */
  | { attempt: Flow[]; rescue?: Flow[] };
