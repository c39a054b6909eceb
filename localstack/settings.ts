import { setTimeout as sleep } from "node:timers/promises";
import type { Settings } from "../core/settings/settings.ts";
import type { StoreContext } from "../core/stores/context.ts";
import { findSettings, SETTINGS_KEPT_MS, settingsText } from "../core/stores/stored-settings.ts";
import { digest } from "../layers/cache.ts";
import { shapeOf } from "../lib/shape.ts";

/** Changes whenever a deployment is needed. */
export async function fingerprintOf(settings: Settings): Promise<string> {
  const { codeDigest } = await import("../lib/modules.ts");
  return digest(codeDigest(settings.modules), JSON.stringify(shapeOf(settings)));
}

export async function areInForce({ stores, settings }: StoreContext): Promise<boolean> {
  const stored = await findSettings(stores.catalog);
  return stored?.text === settingsText(settings) && stored.followed;
}

/** Changes a running stack's settings, and returns once its API and its streams have them. */
export async function putInForce(context: StoreContext): Promise<void> {
  const { applySettings } = await import("../core/pipeline/apply-settings.ts");
  await applySettings(context);
  await sleep(SETTINGS_KEPT_MS);
}
