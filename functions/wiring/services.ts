import { Logger } from "@aws-lambda-powertools/logger";
import { cachedModels } from "../../core/registry/models.ts";
import type { Services } from "../../core/registry/services.ts";
import type { Settings } from "../../core/settings/settings.ts";
import { resourcesFromEnvironment } from "../../core/stores/resources.ts";
import { readSettingsText } from "../../core/stores/stored-settings.ts";
import { awsStores } from "../../core/stores/stores.ts";
import { emitMetrics } from "./metrics.ts";
import { useOwnScratchFolder } from "./scratch.ts";

useOwnScratchFolder();

export const logger = new Logger({ serviceName: "streetcast" });

const stores = awsStores(resourcesFromEnvironment());

let current: { text: string; settings: Settings; readAt: number } | undefined;

/** Reads the stored settings, unless it did so within `maxAgeMs`, and says whether they have changed. */
export async function refreshSettings(maxAgeMs = 0): Promise<boolean> {
  const readAt = performance.now();
  if (current && readAt - current.readAt < maxAgeMs) return false;
  const text = await readSettingsText(stores.catalog);
  const hasChanged = text !== current?.text;
  // The same object for as long as they are the same, since caches go by it.
  current = { text, readAt, settings: hasChanged ? JSON.parse(text) : current!.settings };
  return hasChanged;
}

/** Made once for each container, so that clients and models are reused. */
export const services: Services = {
  stores,
  get settings() {
    if (!current) throw new Error("The settings are read at the start of an invocation, and cannot be used before.");
    return current.settings;
  },
  models: cachedModels(stores, logger),
  log: logger,
  emitMetrics,
};
