import { OWN_OFFSET } from "../intake/values/times.ts";
import { DAY } from "../time/clock.ts";
import { says } from "./clues.ts";
import { hoursOf } from "./daily-shape.ts";
import { named, type Roles } from "./inquiry.ts";
import { finite, quantile, type Sample, shareOf } from "./sample.ts";
import { isHour, type Time } from "./times.ts";

/** Nearly every city is at its quietest from 2 to 6. */
const NIGHT = { from: 2, to: 6 };
const ENOUGH_TRIPS = 60;

/** Whether these are epoch numbers or times marked as UTC, which only a time zone can turn into local times. */
export const countsInUtc = (time: Time): boolean =>
  time.isInstant &&
  !time.columns
    .at(-1)!
    .distinct.values()
    .some((text) => RegExp(OWN_OFFSET).test(text));

/** The share of the trips, counts or volumes that fall at night; NaN where there are too few to tell. */
export function nightShare({ kind, fields, series }: Roles, time: Time, timeZone: string): number {
  const weights =
    kind === "trips" ? undefined : (fields.pickups ?? fields.volume ?? (kind === "counts" ? series : undefined) ?? []);
  const weightOf = (row: number): number =>
    weights?.reduce((sum, { numbers }) => sum + Math.max(0, numbers[row] || 0), 0) ?? 1;
  let [all, atNight] = [0, 0];
  for (const [row, hour] of hoursOf(time, timeZone).entries()) {
    if (Number.isFinite(hour)) all += weightOf(row);
    if (hour >= NIGHT.from && hour < NIGHT.to) atNight += weightOf(row);
  }
  const coversDay = quantile(time.ms, 1) - quantile(time.ms, 0) >= 0.9 * DAY;
  return coversDay && all >= ENOUGH_TRIPS ? atNight / all : Number.NaN;
}

/** Why times that claim to be UTC look like the local wall clock, if they do. */
export function wallClockEvidence(sample: Sample, roles: Roles, time: Time, timeZone: string): string | undefined {
  if (!countsInUtc(time)) return undefined;
  const [written, converted] = [hoursOf(time, "UTC"), hoursOf(time, timeZone)];
  if (roles.kind === "counts" && new Set(finite(time.ms)).size > 1 && finite(written).every((hour) => hour === 0)) {
    return "every one is at midnight";
  }
  const [asWritten, asConverted] = [nightShare(roles, time, "UTC"), nightShare(roles, time, timeZone)];
  const agrees = (numbers: number[], hours: number[]): boolean =>
    shareOf(hours, (hour, row) => Math.floor(hour) === numbers[row]) >= 0.9;
  const hourColumn = sample.columns.find(
    (column) =>
      says(column, "hour") &&
      !/utc|gmt/.test(column.words) &&
      isHour(column) &&
      agrees(column.numbers, written) &&
      !agrees(column.numbers, converted),
  );
  // The column of hours may itself have been cut from UTC.
  if (hourColumn && !(asWritten > 2 * asConverted)) return `as written they agree with ${named([hourColumn])}`;
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  if (!(asWritten < 0.08 && asConverted > 0.1 && asConverted > 2.5 * asWritten)) return undefined;
  return `as written ${percent(asWritten)} of the traffic falls from 2 to 6 a.m., and converted to ${timeZone} ${percent(asConverted)}`;
}
