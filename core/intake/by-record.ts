import { isDeepStrictEqual } from "node:util";
import { plainName } from "./column-names.ts";
import { familyOf, type Layout } from "./layout.ts";
import {
  byDefault,
  configured,
  type DatasetRecord,
  type Fact,
  type Facts,
  type FileReading,
  inferred,
  type LayoutFacts,
  type Question,
} from "./record.ts";
import {
  DEFAULT_ZONES,
  type Family,
  type IntakeSettings,
  type LayoutSettings,
  settingOf,
  statedZone,
} from "./settings.ts";
import type { FileSummary } from "./tables.ts";
import { UNIT_FACTORS } from "./values/units.ts";

// A record is one item of the catalog, and a column's name can be any length.
const LONGEST_NAME = 100;

type Columns = LayoutFacts["columns"]["value"];

/** The setting, else the zone that the data set has had, else the default. A setting that was taken out leaves nothing. */
export function zoneFact(settings: IntakeSettings, dataset: string, family: Family, had?: Fact<string>): Fact<string> {
  const stated = statedZone(settings, dataset, family);
  if (stated) return configured(stated.timeZone, stated.setting);
  return had && had.origin !== "configured" ? had : byDefault(DEFAULT_ZONES[family]);
}

const columnsIn = ({ fields }: Layout, header: string[]): Columns =>
  Object.fromEntries(
    Object.entries(fields).map(([field, positions]) => [
      field,
      positions.map((at) => header[at]!.slice(0, LONGEST_NAME)),
    ]),
  );

const timesOf = ({ pickup_time, time = [] }: Columns): string[] => (pickup_time ?? time).map(plainName);

/** A data set of trips says nothing of how to read speeds. */
const bindingOn = (record: DatasetRecord | undefined, family: Family): DatasetRecord | undefined =>
  record && !record.is_empty && familyOf(record.kinds[0]!.value) === family ? record : undefined;

export const zoneBy = (
  record: DatasetRecord | undefined,
  settings: IntakeSettings,
  dataset: string,
  family: Family,
): Fact<string> => zoneFact(settings, dataset, family, bindingOn(record, family)?.time_zone);

/** What a record says of a table. Settings speak for themselves, and a file is no evidence for itself. */
function precedents(record: DatasetRecord | undefined, family: Family, key: string, columns: Columns) {
  const binding = bindingOn(record, family);
  const lent = <Value>(fact?: Fact<Value> | null): Fact<Value> | undefined =>
    fact?.origin === "inferred" && fact.from !== key ? fact : undefined;
  // An export that gains or loses a column still writes its dates and numbers as it did.
  const alike = binding?.layouts.filter((layout) => isDeepStrictEqual(timesOf(layout.columns.value), timesOf(columns)));
  return {
    places: lent(binding?.places),
    unit: lent(binding?.unit),
    date_order: alike?.map(({ date_order }) => lent(date_order)).find(Boolean),
    decimal_mark: alike?.map(({ decimal_mark }) => lent(decimal_mark)).find(Boolean),
  };
}

const settingIn = (settings: IntakeSettings, { dataset, feed, kind }: Layout, option: keyof LayoutSettings): string =>
  settingOf(settings, dataset, feed, familyOf(kind), option);

function unitFact(layout: Layout, settings: IntakeSettings, key: string, recorded?: Facts["unit"]): Facts["unit"] {
  const { fields, feed, namedUnit, kind } = layout;
  if (kind !== "readings" && !(kind === "trips" && fields.distance)) return null;
  const option = kind === "readings" ? "speedUnit" : "distanceUnit";
  if (namedUnit) return inferred(namedUnit, key);
  if (feed[option]) return configured(feed[option], settingIn(settings, layout, option));
  return recorded ?? byDefault(kind === "readings" ? "mph" : "miles");
}

/** A layout that takes from its data set's record whatever its own names, its values and the settings leave open. */
export function byRecord(
  layout: Layout,
  header: string[],
  record: DatasetRecord | undefined,
  { key, settings }: { key: string; settings: IntakeSettings },
): Layout {
  const [family, columns] = [familyOf(layout.kind), columnsIn(layout, header)];
  const known = precedents(record, family, key, columns);
  const time_zone = zoneBy(record, settings, layout.dataset, family);
  const unit = unitFact(layout, settings, key, known.unit);
  return {
    ...layout,
    feed: { ...layout.feed, timeZone: time_zone.value },
    unitFactor: unit ? UNIT_FACTORS[unit.value] : layout.unitFactor,
    reading: {
      time_zone,
      unit,
      columns: layout.isMapped ? configured(columns, layout.feed.section) : inferred(columns, key),
      places: { recorded: known.places },
      dateOrder: { recorded: known.date_order },
      decimalMark: { recorded: known.decimal_mark },
    },
  };
}

/** How a file's tables were read, once their values have answered the open questions. */
export function factsOf(
  layouts: Layout[],
  places: FileSummary["places"],
  { key, settings }: { key: string; settings: IntakeSettings },
): Facts {
  const answer = <Value>(
    layout: Layout,
    option: keyof LayoutSettings,
    { shown, leaned, recorded }: Question<Value>,
    stated: Value | undefined,
  ): Fact<Value> | null => {
    if (stated && stated === (shown ?? stated)) return configured(stated, settingIn(settings, layout, option));
    return leaned ? recorded! : shown ? inferred(shown, key) : null;
  };
  const [first] = layouts as [Layout];
  const { time_zone, unit, locatedIn, places: asked } = first.reading!;
  return {
    time_zone,
    places: places && answer(first, "places", { ...asked, shown: places }, first.feed.places),
    unit,
    located_in: locatedIn ? inferred(locatedIn, key) : null,
    layouts: layouts.map((layout) => ({
      columns: layout.reading!.columns,
      date_order: answer(layout, "dateOrder", layout.reading!.dateOrder, layout.feed.dateOrder),
      decimal_mark: answer(layout, "decimalMark", layout.reading!.decimalMark, layout.feed.decimalMark),
    })),
  };
}

/** Whether a file took from its data set's record, or from a default, something that the record now says otherwise. */
export function wouldReadOtherwise(
  { dataset, kind, key, facts }: FileReading & { key: string },
  record: DatasetRecord | undefined,
  settings: IntakeSettings,
): boolean {
  if (!facts) return false;
  const family = familyOf(kind);
  const moved = <Value>(fact: Fact<Value> | null, now?: Fact<Value>): boolean =>
    fact?.origin === "default"
      ? now !== undefined && now.value !== fact.value
      : fact?.origin === "inferred" && fact.from !== key && fact.value !== now?.value;
  const { places, unit } = precedents(record, family, key, {});
  return (
    (bindingOn(record, family) !== undefined &&
      zoneBy(record, settings, dataset, family).value !== facts.time_zone.value) ||
    moved(facts.places, places) ||
    moved(facts.unit, unit) ||
    facts.layouts.some(({ columns, date_order, decimal_mark }) => {
      const known = precedents(record, family, key, columns.value);
      return moved(date_order, known.date_order) || moved(decimal_mark, known.decimal_mark);
    })
  );
}
