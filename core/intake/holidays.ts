import type { Settings } from "../settings/settings.ts";
import { countryOf } from "../time/countries.ts";
import { hasHolidays, NO_HOLIDAYS } from "../time/holidays.ts";
import { byDefault, configured, type Fact, inferred } from "./record.ts";
import { feedOf, type IntakeSettings } from "./settings.ts";

type HolidaySettings = IntakeSettings & Partial<Pick<Settings, "holidays">>;

export const statedHolidays = (settings: HolidaySettings, dataset: string): string | undefined =>
  feedOf(settings, dataset, "trips").holidays ?? settings.holidays;

/** Those of the time zone's country. A zone that has none, such as UTC, keeps the default. */
export async function holidaysIn(timeZone: string): Promise<string> {
  const country = countryOf(timeZone) ?? "US";
  return country === "US" || (await hasHolidays(country)) ? country : NO_HOLIDAYS;
}

export async function holidaysFact(
  settings: HolidaySettings,
  dataset: string,
  timeZone: string,
): Promise<Fact<string>> {
  const own = feedOf(settings, dataset, "trips").holidays;
  const stated = own ?? settings.holidays;
  if (stated) return configured(stated, own ? `datasets.${dataset}.holidays` : "holidays");
  const holidays = await holidaysIn(timeZone);
  return countryOf(timeZone) ? inferred(holidays, `the time zone ${timeZone}`) : byDefault(holidays);
}
