import { AsyncLocalStorage } from "node:async_hooks";
import type { Fitter } from "../core/learning/fitter.ts";
import type { Stores } from "../core/stores/stores.ts";
import type { RunningStack } from "./stack.ts";

export interface Surroundings {
  /** In place of the deployed stack. */
  host?: { stack: RunningStack; stores: Stores };
  /** In place of a new Python process. */
  fitter?: Fitter;
}

/** What a caller gives the commands that it runs in its own process. */
export const surroundings = new AsyncLocalStorage<Surroundings>();
