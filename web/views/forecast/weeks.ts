import type { Client } from "../../../core/api/client.ts";
import type { Dataset } from "../../data/holdings.ts";
import { DAY, isoDate, localMs, todayIn } from "../../text/times.ts";
import type { Area } from "./measures.ts";

/** Seven days of the horizon, or what is left at its end. Dates are YYYY-MM-DD. */
export interface Week {
  from: string;
  last: string;
  days: number;
}

/** The horizon in weeks, counted from the day after the newest complete one. */
export function weeksAfter(dataThrough: string, horizonDays: number): Week[] {
  const dayAhead = (days: number): string => isoDate(localMs(dataThrough) + days * DAY);
  return Array.from({ length: Math.ceil(horizonDays / 7) }, (_, at) => {
    const days = Math.min(7, horizonDays - 7 * at);
    return { from: dayAhead(7 * at + 1), last: dayAhead(7 * at + days), days };
  });
}

/** The week of the first of these dates that the horizon reaches, or else the first week. */
export function weekHolding(weeks: Week[], ...dates: (string | undefined)[]): Week {
  const holding = dates.flatMap((date) => weeks.filter(({ from, last }) => date && from <= date && date <= last));
  return holding[0] ?? weeks[0]!;
}

/** Every zone's whole horizon is too much to fetch, so one day is asked for first, to learn where the horizon lies. */
export async function loadWeek(
  api: Client,
  { dataset, time_zone }: Dataset,
  chosen: string | undefined,
): Promise<Area> {
  const all = { borough: "all", dataset };
  const { data_through, horizon_days } = await api.get("/predictions/{borough}", { ...all, days: 1 });
  const { from, days } = weekHolding(weeksAfter(data_through, horizon_days), chosen, todayIn(time_zone));
  return api.get("/predictions/{borough}", { ...all, from, days });
}
