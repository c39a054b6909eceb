import { InputError } from "../errors.ts";
import { type Duck, sqlName, sqlText } from "../stores/duck.ts";
import { DAY, formatTime } from "../time/clock.ts";
import type { OpenTable } from "./fields.ts";
import { openFile } from "./formats/open.ts";
import { stage, type Workspace } from "./formats/source.ts";
import { judgeCounts } from "./kinds/counts.ts";
import { judgeProfile } from "./kinds/profile.ts";
import { judgeReadings } from "./kinds/readings.ts";
import { judgeSensors, judgeZones } from "./kinds/references.ts";
import { judgeFeatures } from "./kinds/shapes.ts";
import { judgeTrips } from "./kinds/trips.ts";
import type { Layout } from "./layout.ts";
import { feedOf } from "./settings.ts";
import { type FileKind, type FileSummary, REFERENCE_DATASET, TABLES } from "./tables.ts";
import type { Verdicts } from "./verdicts.ts";
import { namedDataset, type ReadOptions, recognise, withWorkspace } from "./workspace.ts";

export { isPassedOver } from "./file-names.ts";
export { NeedsShapesError } from "./kinds/trips.ts";
export { timeZoneOf } from "./settings.ts";
export { canonicalPlace } from "./values/places.ts";
export type { ReadOptions } from "./workspace.ts";

const JUDGES: Record<Layout["kind"], (table: OpenTable) => Promise<Verdicts>> = {
  trips: judgeTrips,
  counts: judgeCounts,
  readings: judgeReadings,
  profile: judgeProfile,
  zones: judgeZones,
  sensors: judgeSensors,
};

/**
 * Reads a file of any kind and format, and leaves two views in `duck`: `kept`, with the columns of its kind, and
 * `set_aside`. They last until the next file is read, and for as long as the file stays at `path`.
 */
export function readFile(duck: Duck, path: string, options: ReadOptions): Promise<FileSummary> {
  return withWorkspace(duck, options, async (work) => {
    await duck.run("DROP VIEW IF EXISTS kept; DROP VIEW IF EXISTS set_aside");
    const contents = await openFile(work, path);
    if ("features" in contents) {
      const dataset = namedDataset(options) ?? REFERENCE_DATASET;
      const feed = feedOf(options.settings, dataset, "trips");
      const verdicts = await judgeFeatures(work, contents.features, feed);
      return {
        kind: verdicts.kind,
        dataset,
        time_zone: feed.timeZone,
        ...(await divide(work, verdicts.kind, verdicts)),
      };
    }
    const table = recognise(work, contents, options);
    const { kind, dataset, feed } = table.layout;
    const summary = {
      kind,
      dataset,
      time_zone: feed.timeZone,
      ...(await divide(work, kind, await JUDGES[kind](table))),
    };
    await refuseUnreadableTimes(table, summary);
    return summary;
  });
}

async function divide(work: Workspace, kind: FileKind, { from, original, places, time }: Verdicts) {
  const { duck } = work;
  const columns = Object.entries(TABLES[kind]).map(([name, type]) => `${sqlName(name)}::${type} AS ${sqlName(name)}`);
  const pairs = original.map(({ name, id, type }) => {
    // DuckDB would write NaN bare, which is not JSON.
    const value = /^(DOUBLE|FLOAT)$/.test(type) ? `if(isfinite(${id}), to_json(${id}), to_json(${id}::VARCHAR))` : id;
    return `${sqlText(name.replaceAll("\0", ""))}, ${value}`;
  });
  const setAside = await stage(
    work,
    "set-aside",
    `SELECT source_row, reason, json_object(${pairs.join(", ")})::VARCHAR AS "row" FROM ${from} WHERE reason IS NOT NULL`,
  );
  await duck.run(`CREATE VIEW set_aside AS FROM ${setAside}`);
  await duck.run(`CREATE VIEW kept AS SELECT ${columns.join(", ")} FROM ${from} WHERE reason IS NULL`);

  const reasons = await duck.all<{ reason: string; rows: number }>(
    "SELECT reason, count(*) AS rows FROM set_aside GROUP BY reason ORDER BY rows DESC, reason",
  );
  type Kept = { rows: number; first: number | null; last: number | null };
  const [kept] = (await duck.all<Kept>(
    `SELECT count(*) AS rows, epoch_ms(min(${time ?? "NULL::TIMESTAMP"})) AS first,
       epoch_ms(max(${time ?? "NULL::TIMESTAMP"})) AS last FROM kept`,
  )) as [Kept];
  const read = reasons.reduce((sum, { rows }) => sum + rows, kept.rows);
  return {
    places,
    rows_read: read,
    rows_kept: kept.rows,
    set_aside: Object.fromEntries(reasons.map(({ reason, rows }) => [reason, rows])),
    first: kept.first === null ? null : formatTime(kept.first),
    last: kept.last === null ? null : formatTime(kept.last),
    warnings: [...work.warnings, ...doubts(read, reasons, kept.last)],
  };
}

const ADVICE: Record<string, string> = {
  outside_month: "The month in the file's name is taken at its word: rename the file if it is wrong.",
  unknown_zone: 'If these are not TLC zones, give a zone table or set trips.places to "own".',
  no_pickup_place: 'If the places are not TLC zones or ZIP codes, set trips.places to "own".',
  outside_shapes: "Check that the shapes are this city's, and that longitude and latitude are not swapped.",
  bad_weekday: "Weekdays count from Monday, 0, to Sunday, 6.",
};

function doubts(read: number, reasons: { reason: string; rows: number }[], last: number | null): string[] {
  const many = reasons.filter(
    ({ reason, rows }) => rows > Math.max(2, read * (reason === "bad_weekday" ? 0.01 : 0.25)),
  );
  return [
    ...(read === 0 ? ["The file has no rows."] : []),
    ...many.map(({ reason, rows }) =>
      `${Math.round((100 * rows) / read)}% of the rows were set aside as ${reason}. ${ADVICE[reason] ?? ""}`.trim(),
    ),
    ...(last !== null && last > Date.now() + 2 * DAY
      ? [`Its times reach into the future, to ${formatTime(last)}.`]
      : []),
  ];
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
