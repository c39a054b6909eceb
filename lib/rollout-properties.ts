import type { Settings } from "../core/settings/settings.ts";
import { settingsText } from "../core/stores/stored-settings.ts";
import { digest } from "../layers/cache.ts";

export const ROLLOUT_TYPE = "Custom::StreetcastRollout";

export type Phase = "before" | "after";

/** All that a template holds of the settings that do not shape it. */
export function settingsProperties(settings: Settings): Record<Phase, { Settings: string }> {
  const text = settingsText(settings);
  // Encoded, since CloudFormation would resolve a "{{resolve:...}}" in a column's name, and mangles what is not ASCII.
  return { before: { Settings: Buffer.from(text).toString("base64") }, after: { Settings: digest(text) } };
}
