import type { Ensemble } from "../../core/learning/model.ts";
import type { Log } from "../../core/stores/context.ts";
import { note } from "./output.ts";
import { describeEnsemble } from "./scores.ts";

/** For a command that fits in its own process: each target model as it is fitted, and the warnings. */
export const fitLog: Log = {
  info(_message, detail) {
    if (detail?.targetModel)
      note(`Fitted ${detail.targetModel}: ${describeEnsemble(detail.chosen as Ensemble | null)}`);
  },
  warn: (message) => note(`warning: ${message}`),
};
