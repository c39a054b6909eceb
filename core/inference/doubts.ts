import type { OpenTable } from "../intake/fields.ts";
import { statedHolidays } from "../intake/holidays.ts";
import type { IntakeSettings } from "../intake/settings.ts";
import { parseTime } from "../intake/values/times.ts";
import { DAY, keepSameTime } from "../time/clock.ts";
import { countryOf } from "../time/countries.ts";
import { likenessOf } from "./daily-shape.ts";
import { named } from "./inquiry.ts";
import { rolesIn } from "./propose.ts";
import { sampleOf } from "./sample.ts";
import { zoneOfCoordinates } from "./time-zone.ts";
import { clockOf, findTimes, isDateOnly, timeOf } from "./times.ts";
import { countsInUtc, wallClockEvidence } from "./wall-clock.ts";

/** The first few of a table's times, which show cheaply whether a closer look is called for. */
async function firstTimes({ work, source, layout }: OpenTable) {
  const [position, ...others] = layout.fields.pickup_time ?? layout.fields.time ?? [];
  if (position === undefined || others.length > 0) return [];
  const { id } = source.columns[position]!;
  const rows = await work.duck.all<{ text: string }>(
    `SELECT ${id}::VARCHAR AS text FROM ${source.from} WHERE ${id} IS NOT NULL LIMIT 20`,
  );
  return rows.flatMap(({ text }) => parseTime(text) ?? []);
}

/** Why a table is not what its columns' usual names make it, if its values show that. */
export async function misreading(table: OpenTable): Promise<string | undefined> {
  const { work, source, layout } = table;
  if (layout.isMapped || layout.kind === "profile") return undefined;
  const isReference = layout.kind === "sensors" || layout.kind === "zones";
  const first = await firstTimes(table);
  const hasDates = first.length > 0 && first.every(({ ms }) => ms % DAY === 0);
  if (!isReference && !layout.seriesColumns && !hasDates) return undefined;
  const sample = await sampleOf(work.duck, source);
  const { fields, series } = rolesIn(sample, layout);
  if (isReference) {
    const [id] = (fields.sensor_id ?? fields.place)!;
    const [time] = findTimes(sample);
    const recurs = time && id!.distinct.size <= sample.rows / 2 && new Set(time.ms).size > id!.distinct.size;
    return recurs ? `it is no list of ${layout.kind}: each ${named([id!])} recurs at many times` : undefined;
  }
  const time = timeOf((fields.pickup_time ?? fields.time)!);
  const clock = isDateOnly(time) ? clockOf(sample, time.columns) : [];
  if (clock[0] && clock[0].distinct.size > 1 && !series?.includes(clock[0]) && clock[0] !== fields.pickups?.[0]) {
    return `${named(time.columns)} holds only dates, and the time of day is in ${named(clock)}`;
  }
  const likeness = series && likenessOf(series, time, layout.feed.timeZone);
  return likeness?.to === "counts" ? `its figures are not road speeds: ${likeness.because}` : undefined;
}

/** Warns where UTC times look like the wall clock, or are being read as it. */
export async function doubtUtc(table: OpenTable): Promise<void> {
  const { work, source, layout } = table;
  const { wallClock, section, timeZone } = layout.feed;
  if (wallClock === false || !(await firstTimes(table)).some(({ isInstant }) => isInstant)) return;
  const sample = await sampleOf(work.duck, source);
  const roles = rolesIn(sample, layout);
  const time = timeOf((roles.fields.pickup_time ?? roles.fields.time)!);
  const times = `The times in ${named(time.columns)} claim to be UTC`;
  if (!countsInUtc(time) || (layout.kind === "counts" && isDateOnly(time))) return;
  const because = !wallClock && wallClockEvidence(sample, roles, time, timeZone);
  if (wallClock) work.warnings.push(`${times}, and were read as local wall-clock time, as ${section}.wallClock asks.`);
  else if (because)
    work.warnings.push(
      `${times}, and look like local wall-clock time: ${because}. Set ${section}.wallClock to true to read them so, or else to false.`,
    );
}

/** Cities share layouts, so a file may have a data set's columns and belong to another. */
export async function doubtCity({ work, source, layout }: OpenTable): Promise<void> {
  const { fields, feed, dataset } = layout;
  if (!layout.isMapped || !(fields.pickup_latitude ?? fields.latitude)) return;
  const first = { ...source, from: `(FROM ${source.from} LIMIT 200)` };
  const located = zoneOfCoordinates(rolesIn(await sampleOf(work.duck, first), layout))?.timeZone;
  if (layout.reading) layout.reading.locatedIn = located;
  if (!located || keepSameTime(located, feed.timeZone)) return;
  work.warnings.push(
    `Its coordinates lie in ${located}, and the data set ${dataset} is in ${feed.timeZone}. Correct ${feed.section.split(".layouts")[0]}.timeZone, or give the file a data set of its own.`,
  );
}

export function doubtHolidays({ work, layout }: OpenTable, settings: IntakeSettings): void {
  const { timeZone, section } = layout.feed;
  if (!layout.fields.time && !layout.fields.pickup_time) return;
  if (statedHolidays(settings, layout.dataset) || /^America\/(New_York|Los_Angeles)$/.test(timeZone)) return;
  const country = countryOf(timeZone);
  if (!country || country === "US") return;
  const setting = section.startsWith("datasets.") ? `datasets.${layout.dataset}.holidays` : "holidays";
  work.warnings.push(
    `The holidays in force are those of ${country}, the country of ${timeZone}. Set ${setting} to confirm them, or to choose a region or "none".`,
  );
}
