import type { Settings } from "../settings/settings.ts";

/** The predictor's section, less what only serving reads. A declared one has none, and its functions may read any. */
export function learnsWith(name: string, settings: Settings): unknown {
  const { categories: _categories, onlineDays: _onlineDays, ...fare } = settings.fare;
  const { keepDays: _keepDays, ...speed } = settings.speed;
  const { forecast, demand, profile } = settings;
  const sections: Record<string, unknown> = { forecast, demand, profile, fare, speed };
  return Object.hasOwn(sections, name) ? sections[name] : sections;
}
