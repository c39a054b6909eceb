import { familyOf } from "../intake/layout.ts";
import { byDefault, configured, type Fact, type Facts, inferred } from "../intake/record.ts";
import { feedOf, settingOf, statedZone } from "../intake/settings.ts";
import type { FileKind, PlaceKind } from "../intake/tables.ts";
import { fileKey } from "../panel/catalog.ts";
import { type FileRecord, REFERENCE_KINDS } from "../panel/files.ts";
import type { SourceFile } from "../panel/history.ts";
import { readPanel } from "../panel/manifest.ts";
import { EVENTS, fewestWitnesses, type Witness, witnessOf } from "../panel/record/derive.ts";
import { eventsWitness } from "../panel/record/events.ts";
import { noteStep } from "../panel/record/step.ts";
import { currentEntry, entryOf, leaseEntry, readEntry, writeEntry } from "../panel/record/store.ts";
import { shortHash } from "../panel/store-file.ts";
import type { Settings } from "../settings/settings.ts";
import { inParallel } from "../stores/batches.ts";
import type { Context } from "../stores/context.ts";
import { takeLease } from "../stores/lease.ts";
import { pagesOf } from "../stores/table.ts";
import type { Migration } from "./migration.ts";

/** Formats 1 and 2 kept these in each file's record and in each stream's. */
interface Source {
  dataset: string;
  kind: FileKind;
  time_zone: string;
  places: PlaceKind | null;
}

type OldStream = Omit<Source, "kind" | "time_zone"> & { table: FileKind; time_zone?: string; at: number };

/** A zone that no setting gives now is the source's own, and stays whatever the default is. */
function zoneOf({ dataset, kind, time_zone }: Source, name: string, settings: Settings): Fact<string> {
  const stated = statedZone(settings, dataset, familyOf(kind));
  return stated?.timeZone === time_zone ? configured(time_zone, stated.setting) : inferred(time_zone, name);
}

const lacksFacts = (source?: SourceFile): source is SourceFile =>
  source !== undefined && !source.facts && !REFERENCE_KINDS.includes(source.kind);

/** Columns that name no unit go on being read as they have been, whatever a later file's columns name. */
function unitOf({ dataset, kind }: Source, settings: Settings): Facts["unit"] {
  if (kind !== "trips" && kind !== "readings") return null;
  const [family, option] = [familyOf(kind), kind === "trips" ? "distanceUnit" : "speedUnit"] as const;
  const feed = feedOf(settings, dataset, family);
  if (feed[option]) return configured(feed[option], settingOf(settings, dataset, feed, family, option));
  return byDefault(kind === "trips" ? "miles" : "mph");
}

/** How its dates and numbers were written is not known. The next file to show it settles that. */
async function withFacts({ stores: { catalog }, settings }: Context, key: string): Promise<SourceFile | undefined> {
  await using _file = await takeLease(catalog, `file#${shortHash(key)}`);
  const record = await catalog.get<FileRecord>(fileKey(key));
  const old = record?.source;
  if (!record || !lacksFacts(old)) return old;
  const feed = feedOf(settings, old.dataset, "trips");
  const setting = settingOf(settings, old.dataset, feed, "trips", "places");
  const places =
    old.places && (old.places === feed.places ? configured(old.places, setting) : inferred(old.places, key));
  const facts = {
    time_zone: zoneOf(old, key, settings),
    places,
    unit: unitOf(old, settings),
    located_in: null,
    layouts: [],
  };
  await catalog.put({ ...record, source: { ...old, facts } });
  return { ...old, facts };
}

async function join(context: Context, dataset: string, found: Witness[]): Promise<void> {
  const { catalog, lake } = context.stores;
  {
    await using _lease = await leaseEntry(catalog, dataset);
    const stored = await readEntry(catalog, dataset);
    const known = (await currentEntry(context, dataset, stored))?.witnesses ?? [];
    const added = found.filter((one) => !known.some(({ name, kind }) => name === one.name && kind === one.kind));
    await writeEntry(catalog, dataset, stored, await entryOf(context, dataset, [...known, ...added], stored));
  }
  await noteStep(catalog, dataset, await readPanel(lake, dataset));
}

/** Gives each data set a record, from what the catalog knows of its files and streams. No file is read. */
export const datasetRecords: Migration = {
  name: "dataset-records",
  async expand(context) {
    const { stores, settings } = context;
    const found = new Map<string, Witness[]>();
    const add = (dataset: string, witnesses: Witness[]): unknown =>
      witnesses.length > 0 &&
      found.set(dataset, fewestWitnesses(dataset, [...(found.get(dataset) ?? []), ...witnesses], settings));
    for await (const records of pagesOf<FileRecord>(stores.catalog, fileKey("").pk)) {
      await inParallel(records, 8, async ({ key, source: old }) => {
        const source = lacksFacts(old) ? await withFacts(context, key) : old;
        if (source) add(source.dataset, witnessOf(source));
      });
    }
    for (const { table: kind, time_zone, at, ...stream } of await stores.catalog.query<OldStream>("stream")) {
      const zone = time_zone && zoneOf({ ...stream, kind, time_zone }, EVENTS, settings);
      if (zone) add(stream.dataset, [eventsWitness(kind, zone, stream.places, at)]);
    }
    for (const [dataset, witnesses] of found) await join(context, dataset, witnesses);
  },
};
