import { holidaysIn, statedHolidays } from "../intake/holidays.ts";
import type { Layout } from "../intake/layout.ts";
import { type DatasetSettings, type Family, feedOf, type LayoutSettings } from "../intake/settings.ts";
import type { Settings } from "../settings/settings.ts";
import { countryOf } from "../time/countries.ts";
import { NO_HOLIDAYS } from "../time/holidays.ts";
import { type FoundZone, zoneSetIn } from "./time-zone.ts";

/** Settings that are being added to. What they held at the start is never changed. */
export interface Draft {
  settings: Settings;
  given: Settings;
  /** The data sets whose files differ in the order of day and month. */
  mixedDates: Set<string>;
}

export const draftOf = (given: Settings): Draft => ({
  settings: { ...given, datasets: structuredClone(given.datasets) },
  given,
  mixedDates: new Set(),
});

export const entryIn = ({ datasets }: Settings, name: string): DatasetSettings | undefined =>
  Object.hasOwn(datasets, name) ? datasets[name] : undefined;

export const zoneIn = ({ settings }: Draft, name: string, family: Family): FoundZone | undefined =>
  zoneSetIn(settings, name, family);

/** The kind of file that a data set's first layout is for, if it has one. */
export function kindOf(entry: DatasetSettings | undefined): Layout["kind"] | undefined {
  const { columns, columnPerPlace, columnPerSensor } = entry ?? {};
  if (columns?.pickup_time ?? columns?.pickup_place) return "trips";
  if (columnPerSensor ?? columns?.speed ?? columns?.sensor_id) return "readings";
  return (columnPerPlace ?? columns) ? "counts" : undefined;
}

/** Sets what is not set yet in a data set, or in one of its further layouts. */
export function addTo({ settings }: Draft, name: string, added: DatasetSettings, layout?: number): void {
  if (Object.keys(added).length === 0) return;
  const entry = entryIn(settings, name) ?? {};
  const fill = <Held extends LayoutSettings>(held: Held): Held => ({
    ...held,
    ...added,
    ...held,
    ...(added.columns && { columns: { ...added.columns, ...held.columns } }),
    ...(added.placeAliases && { placeAliases: { ...added.placeAliases, ...held.placeAliases } }),
  });
  const layouts = [...(entry.layouts ?? [])];
  if (layout !== undefined) layouts[layout] = fill(layouts[layout] ?? {});
  settings.datasets[name] = layout === undefined ? fill(entry) : { ...entry, layouts };
}

/** Gives a data set its country's holidays, and says which are in force. `isNew` is whether it could not be read before. */
export async function settleHolidays(
  draft: Draft,
  name: string,
  family: Family,
  zone: FoundZone | undefined,
  isNew: boolean,
): Promise<string> {
  const { settings, given } = draft;
  const entry = entryIn(settings, name);
  const setting = `datasets.${name}.holidays`;
  const stated = statedHolidays(settings, name);
  const timeZone = zone?.timeZone ?? feedOf(settings, undefined, family).timeZone;
  const local = await holidaysIn(timeZone);
  const isZoneNew = entry?.timeZone !== entryIn(given, name)?.timeZone;
  const isElsewhere = zone?.tellsCountry && stated?.toUpperCase().split("-")[0] !== local;
  if (stated && (entry?.holidays || !isZoneNew || !isElsewhere || stated === NO_HOLIDAYS)) {
    const others = isElsewhere && local !== NO_HOLIDAYS ? ` Those of ${timeZone} are "${local}".` : "";
    return `${stated}, as ${entry?.holidays ? setting : "holidays"} says.${others}`;
  }
  if (zone ? !zone.tellsCountry || !countryOf(timeZone) : isNew) {
    if (!isNew && !isZoneNew) return `${local}, the default. Set ${setting} to change them.`;
    addTo(draft, name, { holidays: NO_HOLIDAYS });
    return `none, since nothing tells the country. Set ${setting} to a code such as "FR" or "US-NY".`;
  }
  if (isZoneNew) addTo(draft, name, { holidays: local });
  return `${local}, by the country of ${timeZone}. Set ${setting} for a region's, or to "none".`;
}
