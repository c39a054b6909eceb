import { zoneBy } from "../../intake/by-record.ts";
import type { RecordOf } from "../../intake/event-fields.ts";
import { NEARLY_ALL } from "../../intake/fields.ts";
import { familyOf } from "../../intake/layout.ts";
import { type Fact, inferred } from "../../intake/record.ts";
import type { FileKind, PlaceKind } from "../../intake/tables.ts";
import type { StoreContext } from "../../stores/context.ts";
import type { Table } from "../../stores/table.ts";
import { EVENTS, type Witness } from "./derive.ts";
import {
  currentEntry,
  type Entry,
  entriesWritten,
  entryOf,
  leaseEntry,
  listEntries,
  readEntry,
  writeEntry,
} from "./store.ts";

// Batches come every second, and records seldom change.
const KEPT_MS = 5000;

const recent = new WeakMap<Table, { entries: Map<string, Entry>; until: number; written: number }>();

async function recentEntries(catalog: Table): Promise<Map<string, Entry>> {
  const [kept, written] = [recent.get(catalog), entriesWritten(catalog)];
  if (kept && kept.until > Date.now() && kept.written === written) return kept.entries;
  const entries = await listEntries(catalog);
  recent.set(catalog, { entries, until: Date.now() + KEPT_MS, written });
  return entries;
}

/** The records by which a batch of events is read. */
export async function recordsForEvents(catalog: Table): Promise<RecordOf> {
  const entries = await recentEntries(catalog);
  return (dataset) => entries.get(dataset)?.record;
}

export function eventsWitness(kind: FileKind, time_zone: Fact<string>, places: PlaceKind | null, at: number): Witness {
  const facts = { time_zone, places: places && inferred(places, EVENTS), unit: null, located_in: null, layouts: [] };
  return { name: EVENTS, id: null, kind, at, has_rows: true, facts };
}

/** Each event's scheme is guessed by itself, and a station's number can pass for a TLC zone's. */
export function schemeOf(schemes: PlaceKind[]): PlaceKind {
  const zones = schemes.filter((scheme) => scheme === "tlc").length;
  return zones >= NEARLY_ALL * schemes.length ? "tlc" : schemes.find((scheme) => scheme !== "tlc")!;
}

/** Makes events a source of their data set's record, which the first of them may found. */
export async function admitEvents(
  context: StoreContext,
  dataset: string,
  kind: FileKind,
  places: PlaceKind | null,
): Promise<void> {
  const { catalog } = context.stores;
  const hasThem = (entry?: Entry): boolean =>
    entry?.witnesses.some((each) => each.id === null && each.kind === kind) ?? false;
  if (hasThem((await recentEntries(catalog)).get(dataset))) return;

  await using _lease = await leaseEntry(catalog, dataset);
  const stored = await readEntry(catalog, dataset);
  const now = await currentEntry(context, dataset, stored);
  const zone = zoneBy(now?.record, context.settings, dataset, familyOf(kind));
  const added = hasThem(now) ? [] : [eventsWitness(kind, zone, places, Date.now())];
  await writeEntry(
    catalog,
    dataset,
    stored,
    await entryOf(context, dataset, [...(now?.witnesses ?? []), ...added], stored),
  );
}
