import { isDeepStrictEqual } from "node:util";
import { zoneFact } from "../../intake/by-record.ts";
import { holidaysFact } from "../../intake/holidays.ts";
import { familyOf } from "../../intake/layout.ts";
import {
  byDefault,
  configured,
  type DatasetRecord,
  type Fact,
  type Facts,
  inferred,
  type LayoutFacts,
  RECORD_FORMAT,
} from "../../intake/record.ts";
import { feedOf, feedsOf, settingOf } from "../../intake/settings.ts";
import type { FileKind } from "../../intake/tables.ts";
import type { Settings } from "../../settings/settings.ts";
import type { SourceFile } from "../history.ts";
import { shortHash } from "../store-file.ts";

/** A source of a data set's rows, with how they were read. */
export interface Witness {
  /** A file's key, or EVENTS. */
  name: string;
  /** That of the file's content. Events have none. */
  id: string | null;
  kind: FileKind;
  /** When it arrived, in epoch milliseconds. */
  at: number;
  has_rows: boolean;
  facts: Facts;
}

export const EVENTS = "its first events";
const MOST_LAYOUTS = 20;

/** None for zones, covariates and the like, which only describe a data set's rows. */
export const witnessOf = ({ key, id, kind, dropped_at, rows_kept, facts }: SourceFile): Witness[] =>
  facts ? [{ name: key, id, kind, at: dropped_at, has_rows: rows_kept > 0, facts }] : [];

/** What a source took from the record is no evidence for the record. */
const own = <Value>({ name }: Witness, fact: Fact<Value> | null): Fact<Value> | null =>
  fact?.origin === "inferred" && fact.from !== name ? null : fact;

function layoutsOf(witnesses: Witness[]): LayoutFacts[] {
  const layouts: LayoutFacts[] = [];
  for (const witness of witnesses) {
    for (const { columns, date_order, decimal_mark } of witness.facts.layouts) {
      const isThis = (each: LayoutFacts): boolean => isDeepStrictEqual(each.columns.value, columns.value);
      if (!layouts.some(isThis)) layouts.push({ columns, date_order: null, decimal_mark: null });
      const layout = layouts.find(isThis)!;
      layout.date_order ??= own(witness, date_order);
      layout.decimal_mark ??= own(witness, decimal_mark);
    }
  }
  return layouts.slice(0, MOST_LAYOUTS);
}

function placesOf(dataset: string, witnesses: Witness[], settings: Settings): Facts["places"] {
  const feed = feedOf(settings, dataset, "trips");
  const placed = witnesses.filter(({ facts }) => facts.places);
  // Files are read again when the setting changes. Events cannot be.
  if (feed.places && placed.some(({ id }) => id === null))
    return configured(feed.places, settingOf(settings, dataset, feed, "trips", "places"));
  const said = placed.flatMap((witness) => own(witness, witness.facts.places) ?? []);
  const stated = feedsOf(settings, dataset, "trips").map(({ places }) => places);
  return (
    said.find(({ origin, value }) => origin === "configured" && stated.includes(value)) ??
    said.find(({ origin }) => origin === "inferred") ??
    // Its setting or its file has gone. Until the others have been read again it describes them, and binds nothing.
    (placed[0] ? byDefault(placed[0].facts.places!.value) : null)
  );
}

/** The first source to settle a thing settles it for the data set. */
function settledBy(dataset: string, all: Witness[], settings: Settings) {
  const is_empty = !all.some(({ has_rows }) => has_rows);
  const witnesses = all.filter(({ has_rows }) => has_rows || is_empty);
  const first = <Value>(factOf: (facts: Facts) => Fact<Value> | null): Fact<Value> | null =>
    witnesses.map((witness) => own(witness, factOf(witness.facts))).find(Boolean) ?? null;
  const [{ kind, name, facts }] = witnesses as [Witness];
  const had = facts.time_zone.origin === "inferred" ? inferred(facts.time_zone.value, name) : facts.time_zone;
  return {
    kinds: [...Map.groupBy(witnesses, (witness) => witness.kind)].map(([each, [one]]) => inferred(each, one!.name)),
    time_zone: zoneFact(settings, dataset, familyOf(kind), had),
    places: placesOf(dataset, witnesses, settings),
    unit: first(({ unit }) => unit),
    located_in: first(({ located_in }) => located_in),
    layouts: layoutsOf(witnesses),
    is_empty,
  };
}

/** The few sources that give the same record as all of them, in order of arrival. Events always stay among them. */
export function fewestWitnesses(dataset: string, all: Witness[], settings: Settings): Witness[] {
  const kept: Witness[] = [];
  let settled: object | undefined;
  for (const witness of all.toSorted((a, b) => a.at - b.at || (a.name < b.name ? -1 : 1))) {
    const next = settledBy(dataset, [...kept, witness], settings);
    if (witness.id === null || !isDeepStrictEqual(next, settled)) kept.push(witness);
    settled = next;
  }
  return kept;
}

/** A data set's record is a function of its sources and the settings. With no source there is none. */
export async function deriveRecord(
  dataset: string,
  witnesses: Witness[],
  settings: Settings,
  step_minutes: DatasetRecord["step_minutes"] = null,
): Promise<DatasetRecord | undefined> {
  if (witnesses.length === 0) return undefined;
  const settled = settledBy(dataset, witnesses, settings);
  const holidays = await holidaysFact(settings, dataset, settled.time_zone.value);
  return { format: RECORD_FORMAT, ...settled, holidays, step_minutes };
}

/** Changes whenever a file could be read otherwise by the record, or be let in by it. */
export function markOf(record: DatasetRecord | undefined): string {
  if (!record) return "";
  const { kinds, time_zone, places, unit, located_in, layouts, is_empty } = record;
  const spellings = layouts.flatMap(({ date_order, decimal_mark }) => [date_order, decimal_mark]);
  const facts = [...kinds, time_zone, places, unit, located_in, ...spellings];
  return shortHash(String(is_empty), ...facts.map((fact) => `${fact?.value} ${fact?.origin} ${fact?.from}`));
}
