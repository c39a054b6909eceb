import { InputError } from "../errors.ts";
import type { Duck } from "../stores/duck.ts";
import { factsOf } from "./by-record.ts";
import { DROP_VIEWS, divide } from "./divide.ts";
import type { OpenTable } from "./fields.ts";
import { openFile } from "./formats/open.ts";
import { type Source, type Workspace, within } from "./formats/source.ts";
import { judgeCounts } from "./kinds/counts.ts";
import { judgeCovariates } from "./kinds/covariates.ts";
import { judgeProfile } from "./kinds/profile.ts";
import { judgeReadings } from "./kinds/readings.ts";
import { judgeSensors, judgeZones } from "./kinds/references.ts";
import { judgeFeatures } from "./kinds/shapes.ts";
import { judgeTrips } from "./kinds/trips.ts";
import type { Layout } from "./layout.ts";
import type { FileReading } from "./record.ts";
import { feedOf } from "./settings.ts";
import { type FileSummary, REFERENCE_DATASET } from "./tables.ts";
import type { Verdicts } from "./verdicts.ts";
import { namedDataset, type ReadOptions, recognise, withWorkspace } from "./workspace.ts";

export { isPassedOver } from "./file-names.ts";
export { NeedsShapesError } from "./kinds/trips.ts";
export { canonicalPlace } from "./values/places.ts";
export type { ReadOptions } from "./workspace.ts";

const JUDGES: Record<Layout["kind"], (table: OpenTable) => Promise<Verdicts>> = {
  trips: judgeTrips,
  counts: judgeCounts,
  readings: judgeReadings,
  profile: judgeProfile,
  zones: judgeZones,
  sensors: judgeSensors,
  covariates: judgeCovariates,
};

/**
 * Reads a file of any kind and format, and leaves two views in `duck`: `kept`, with the columns of its kind, and
 * `set_aside`. They last until the next file is read, and for as long as the file stays at `path`.
 */
export function readFile(duck: Duck, path: string, options: ReadOptions): Promise<FileReading> {
  return withWorkspace(duck, options, async (work) => {
    await duck.run(DROP_VIEWS);
    const contents = await openFile(work, path);
    if ("tables" in contents) return readTables(work, contents.tables, options);
    const dataset = namedDataset(options) ?? REFERENCE_DATASET;
    const feed = feedOf(options.settings, dataset, "trips");
    const verdicts = await judgeFeatures(work, contents.features, feed);
    return {
      kind: verdicts.kind,
      dataset,
      time_zone: feed.timeZone,
      ...(await divide(work, verdicts.kind, [verdicts])),
    };
  });
}

async function readTables(work: Workspace, sources: Source[], options: ReadOptions): Promise<FileReading> {
  const tables: OpenTable[] = [];
  for (const source of sources) tables.push(await recognise(await within(work), source, options));
  const held = [...new Set(tables.map(({ layout }) => `${layout.kind} of "${layout.dataset}"`))];
  if (held.length > 1) throw new InputError(`the archive holds ${held.join(" and ")}. Unpack it, or pack each alone.`);
  const { kind, dataset, feed } = tables[0]!.layout;
  const verdicts: Verdicts[] = [];
  for (const table of tables) {
    verdicts.push(await JUDGES[kind](table));
    if (kind !== "covariates") await options.review?.doubt(table, options.settings);
  }
  const summary = { kind, dataset, time_zone: feed.timeZone, ...(await divide(work, kind, verdicts)) };
  await refuseUnreadableTimes(tables[0]!, summary);
  const layouts = tables.map(({ layout }) => layout);
  return layouts[0]!.reading ? { ...summary, facts: factsOf(layouts, summary.places, options) } : summary;
}

/** A file with no readable time at all is not dirty: it has been misunderstood. */
async function refuseUnreadableTimes({ work, source, layout }: OpenTable, summary: FileSummary): Promise<void> {
  const { bad_time, bad_pickup_time } = summary.set_aside;
  if ((bad_time ?? bad_pickup_time) !== summary.rows_read) return;
  const field = layout.fields.pickup_time ? "pickup_time" : "time";
  const { id, name } = source.columns[layout.fields[field]![0]!]!;
  const [example] = await work.duck.all<{ text: string }>(
    `SELECT left(${id}::VARCHAR, 60) AS text FROM ${source.from} WHERE ${id} IS NOT NULL LIMIT 1`,
  );
  const { section } = layout.feed;
  throw new InputError(
    `no value in "${name}" can be read as a date and time${example ? ` (the first is "${example.text}")` : ""}. ` +
      `Write them as YYYY-MM-DD HH:MM:SS, or check ${section}.dateOrder and ${section}.columns.${field}.`,
  );
}
