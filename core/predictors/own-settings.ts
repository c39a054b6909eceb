import type { Settings } from "../settings/settings.ts";

type Sections = Record<"forecast" | "demand" | "profile" | "fare" | "speed", object>;

/** A declared predictor has no section of the settings, and its functions may read any other's. */
export function sectionOf(name: string, { forecast, demand, profile, fare, speed }: Sections): object {
  const sections: Record<string, object> = { forecast, demand, profile, fare, speed };
  return Object.hasOwn(sections, name) ? sections[name]! : sections;
}

/** The same, less what only serving reads. */
export function learnsWith(name: string, settings: Settings): object {
  const { categories: _categories, onlineDays: _onlineDays, ...fare } = settings.fare;
  const { keepDays: _keepDays, ...speed } = settings.speed;
  const section = sectionOf(name, { ...settings, fare, speed });
  return Object.hasOwn(settings.horizonHours, name) ? { ...section, hours: settings.horizonHours[name] } : section;
}
