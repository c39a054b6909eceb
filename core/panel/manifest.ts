import type { FileKind, PlaceKind } from "../intake/tables.ts";
import type { DaySummary } from "../kinds/day-summary.ts";
import { type PanelTable, panelTables, tableFor } from "../kinds/index.ts";
import { getJson, type Lake } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { VanishedError } from "../stores/parquet.ts";
import type { Hold } from "./checks/holds.ts";
import type { SourceFile } from "./history.ts";
import type { Stretch } from "./watermark/stretches.ts";
import { NO_WATERMARK, type Watermark } from "./watermark/watermark.ts";

export const PANEL_FORMAT = 1;

/** The month that files with no dates are listed under, and its table. */
export const UNDATED = "undated";
export const UNDATED_TABLE = tableFor([]);

/** The unit of work: one month of one of a data set's tables. */
export interface MonthId {
  dataset: string;
  table: PanelTable;
  month: string;
}

export const monthFolder = ({ dataset, table, month }: MonthId): string => lakePaths.panelMonth(dataset, table, month);

export interface DayEntry {
  /** Of its rows, in any order. */
  hash: string;
  rows: number;
  /** The rows that its cells stand for, by quarter hour. */
  quarters: number[];
  /** Its rows are all totals of a step. */
  counted: boolean;
  /** For the data checks. */
  summary?: DaySummary | undefined;
  /** One object for each shard. The days of a month that is rolled up all name the same one. */
  objects: string[];
}

/** The objects of one day's events, as they were listed. */
export interface StreamedEntry {
  keys: string[];
  /** Whether an event stands more than once in them. */
  repeats: boolean;
  compacted: boolean;
}

/** What one month of the panel was made from, and what it is made of. It is named by its hash, and never changed. */
export interface MonthManifest {
  format: number;
  month: string;
  /** Those with a share in it, duplicates included, in order of key. */
  files: SourceFile[];
  /** By date, in order. */
  streamed: Record<string, StreamedEntry>;
  days: Record<string, DayEntry>;
  /** The object that lists each day's series. */
  index: string | null;
  /** Midnights of the days whose sources have changed since they were built. */
  stale: number[];
}

/** The files that begin in a month, so that each is counted in one. */
export interface FileTotals {
  files: number;
  rows: number;
  kinds: FileKind[];
  /** In epoch milliseconds. */
  arrived_at: number;
}

export interface MonthEntry extends FileTotals {
  manifest: string;
  /** Of its rows; null where it has none. */
  hash: string | null;
  /** Of the ids of its files. */
  sources: string;
  step: number;
  streamed: boolean;
  /** The dates whose events stand in more objects than they need. */
  uncompacted: string[];
  stretches: Stretch[];
  held?: Hold[];
}

export interface TableManifest {
  /** In order. */
  months: Record<string, MonthEntry>;
  lateness_minutes: number;
  watermark: Watermark;
}

/** The root of a data set's panel. Writing it is the moment at which a rebuilt month starts to count. */
export interface PanelManifest extends Record<PanelTable, TableManifest> {
  format: number;
}

/** Exactly which objects make up a data set at one moment. A training's tasks all read the same one. */
export interface Manifest extends PanelManifest {
  dataset: string;
  /** These three are from its record. */
  time_zone: string;
  holidays: string;
  places: PlaceKind | null;
  /** Zones, shapes, sensors and covariates that belong to no one data set, in order of arrival. */
  reference: SourceFile[];
  /** Only a backtest sets this. */
  assumesKnown?: boolean | undefined;
}

export const byTable = <Value>(valueFor: (table: PanelTable) => Value): Record<PanelTable, Value> =>
  Object.fromEntries(panelTables().map((table) => [table, valueFor(table)])) as Record<PanelTable, Value>;

export async function readPanel(lake: Lake, dataset: string): Promise<PanelManifest> {
  const empty = (): TableManifest => ({ months: {}, lateness_minutes: 0, watermark: NO_WATERMARK });
  const panel = await getJson<PanelManifest>(lake, lakePaths.panelManifest(dataset));
  if (panel && panel.format > PANEL_FORMAT)
    throw new Error(`The panel of ${dataset} has format ${panel.format}, which needs a newer Streetcast.`);
  return { format: PANEL_FORMAT, ...byTable(empty), ...panel };
}

/** Reads the months of one table, each once. */
export function monthReader(
  lake: Lake,
  { months }: TableManifest,
): (month: string) => Promise<MonthManifest | undefined> {
  const read = new Map<string, Promise<MonthManifest>>();
  const fetch = async (key: string): Promise<MonthManifest> => {
    const found = await getJson<MonthManifest>(lake, key);
    if (!found) throw new VanishedError(`${key} is no longer in the lake.`);
    return found;
  };
  return async (month) => {
    const key = months[month]?.manifest;
    if (key && !read.has(key)) read.set(key, fetch(key));
    return key ? read.get(key) : undefined;
  };
}

export const sortedByKey = <Value>(record: Record<string, Value>): Record<string, Value> =>
  Object.fromEntries(Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1)));
