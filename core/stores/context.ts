import type { Settings } from "../settings/settings.ts";
import type { Stores } from "./stores.ts";

export interface Log {
  info(message: string, ...detail: Record<string, unknown>[]): void;
  warn(message: string, ...detail: Record<string, unknown>[]): void;
}

export interface StoreContext {
  stores: Stores;
  settings: Settings;
}

/** What core is given by whoever runs it: a function, or the command line. */
export interface Context extends StoreContext {
  log: Log;
  emitMetrics?(values: Record<string, number | null>, dimensions: Record<string, string>): void;
}
