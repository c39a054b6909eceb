import type { Settings } from "../settings/settings.ts";
import { countryOf } from "../time/countries.ts";
import { hasHolidays, holidaysOf, type IsHoliday, NO_HOLIDAYS } from "../time/holidays.ts";
import { feedOf, type IntakeSettings } from "./settings.ts";

type HolidaySettings = IntakeSettings & Partial<Pick<Settings, "holidays">>;

export const statedHolidays = (settings: HolidaySettings, dataset: string): string | undefined =>
  feedOf(settings, dataset, "trips").holidays ?? settings.holidays;

/** Those of the time zone's country. A zone that has none, such as UTC, keeps the default. */
export async function holidaysIn(timeZone: string): Promise<string> {
  const country = countryOf(timeZone) ?? "US";
  return country === "US" || (await hasHolidays(country)) ? country : NO_HOLIDAYS;
}

export async function holidaysFor(settings: HolidaySettings, dataset: string, timeZone: string): Promise<IsHoliday> {
  return holidaysOf(statedHolidays(settings, dataset) ?? (await holidaysIn(timeZone)));
}
