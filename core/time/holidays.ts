import { InputError } from "../errors.ts";
import { DAY, floorTo, parseLocal } from "./clock.ts";

export type IsHoliday = (local: number) => boolean;

/** Public holidays, observed days included, of a country ("US") or a region ("US-NY"). */
export async function holidaysOf(region: string): Promise<IsHoliday> {
  // Loaded on first use: its rules take longer to parse than most requests take to answer.
  const { default: Holidays } = await import("date-holidays");
  const [country = "", state] = region.toUpperCase().split("-");
  if (!(country in new Holidays().getCountries())) {
    throw new InputError(`No holidays are known for "${region}". Set holidays to a code such as "US" or "GB-ENG".`);
  }
  const rules = state
    ? new Holidays(country, state, { types: ["public"] })
    : new Holidays(country, { types: ["public"] });
  const byYear = new Map<number, Set<number>>();
  return (local) => {
    const year = new Date(local).getUTCFullYear();
    let days = byYear.get(year);
    if (!days) {
      days = new Set(rules.getHolidays(year).map((holiday) => parseLocal(holiday.date.slice(0, 10))));
      byYear.set(year, days);
    }
    return days.has(floorTo(local, DAY));
  };
}
