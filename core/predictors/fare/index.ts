import { refreshOffline } from "../../panel/feature-store/offline.ts";
import { refreshOnline } from "../../panel/feature-store/online-files.ts";
import type { Predictor } from "../../serving/predictor.ts";
import { retryWaitingBatches } from "./batch-records.ts";
import { fareExamples } from "./examples.ts";
import { fitStatistics } from "./fit-statistics.ts";
import { BACKTEST_COLUMNS, backtestRows } from "./records.ts";
import { fareRoutes } from "./routes.ts";
import { QUOTE_LOG, servedQuotes } from "./shadow.ts";
import type { FareStatistics } from "./statistics.ts";
import { FARES_NEEDED, fareTargetModels, fareValidation, withoutFares } from "./target-models.ts";

export const fare: Predictor<FareStatistics> = {
  name: "fare",
  learnsFrom: ["trips"],
  unsuited: withoutFares,
  needs: FARES_NEEDED,
  axis: "local",
  targetModels: fareTargetModels,
  validation: fareValidation,
  fitStatistics,
  examples: fareExamples,
  thins: true,
  holdsFrom: ({ tariffChanges }) => tariffChanges.at(-1)?.day,
  async prepare(history, { stores, settings }) {
    await refreshOnline(history, stores.lake, stores.online, settings.fare.onlineDays);
    await refreshOffline(history, stores.lake);
  },
  onceServing: ({ stores }) => retryWaitingBatches(stores),
  hourly: ({ stores }) => retryWaitingBatches(stores),
  served: servedQuotes,
  logs: [QUOTE_LOG],
  routes: fareRoutes,
  backtest: { columns: BACKTEST_COLUMNS, rows: backtestRows },
};
