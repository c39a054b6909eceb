import type { Flow } from "./flow.ts";

const RUN = ["dataset", "run"];
const PREDICTOR = [...RUN, "predictor"];

const WAIT_FOR_FILES: Flow = {
  repeat: [{ call: "settle", fields: RUN }],
  while: { ask: "Are files still arriving?", field: "waitSeconds", above: 0 },
  between: [{ wait: "waitSeconds", name: "Wait for more files" }],
};

/** One function takes in a small change. A large one fans out over its months, until none is left. */
const UPDATE_PANEL: Flow = {
  repeat: [{ call: "panel", fields: RUN, into: "panel" }],
  while: { ask: "Are months left?", field: "panel.count", above: 0 },
  between: [
    {
      each: "panel.months",
      name: "Each month",
      atOnce: "filesAtOnce",
      run: [{ call: "panel", fields: [...RUN, "month"], into: null, name: "panel month" }],
    },
  ],
};

/** A task is judged by the result and the heartbeat that it wrote, whatever became of its process. */
const FIT_UNTIL_ENDED: Flow = {
  repeat: [
    { attempt: [{ fit: true }] },
    {
      repeat: [{ call: "check-fit", fields: ["task", "attempt"] }],
      while: { ask: "Is the fit running?", field: "state", is: "running" },
      between: [{ wait: 10, name: "Wait for the fit" }],
    },
  ],
  while: { ask: "Is the fit to be tried again?", field: "state", is: "retry" },
};

const TRAIN_PREDICTOR: Flow = {
  attempt: [
    { call: "plan", fields: PREDICTOR },
    {
      when: { ask: "Does nothing answer yet?", field: "first", is: true },
      // The models are worth fitting even if the baseline could not answer meanwhile.
      run: [
        { attempt: [{ call: "publish", fields: [...PREDICTOR, "first"], into: null, name: "serve the baseline" }] },
      ],
    },
    { each: "tasks", name: "Each fit", atOnce: "fitsAtOnce", run: [FIT_UNTIL_ENDED] },
    { call: "gate", fields: PREDICTOR, into: null },
    { call: "publish", fields: PREDICTOR, into: null },
  ],
  rescue: [{ call: "record-failure", fields: [...PREDICTOR, "error"] }],
};

/** One data set's training run. lib/workflow.ts makes a state machine of it, and core/local runs it in one process. */
export const TRAINING_RUN: Flow[] = [
  WAIT_FOR_FILES,
  // Each predictor's plan tries again, and records the failure where a person will see it.
  { attempt: [UPDATE_PANEL] },
  { each: "predictors", name: "Each predictor", run: [TRAIN_PREDICTOR] },
  { call: "finish", fields: RUN },
];
