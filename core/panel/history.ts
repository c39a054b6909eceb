import type { FileReading } from "../intake/record.ts";
import type { FileKind, PlaceKind } from "../intake/tables.ts";
import type { KindName, PanelTable, View } from "../kinds/index.ts";
import type { Settings } from "../settings/settings.ts";
import type { Duck } from "../stores/duck.ts";
import type { Clock, Span } from "../time/clock.ts";
import type { Cover } from "./covers.ts";
import type { Watermark } from "./watermark/watermark.ts";

export type { PanelTable };

/** A kind's clean rows or a table's view. `places` has the columns of PLACES, for each place that has had a row. */
export type HistoryTable = Exclude<FileKind, "covariates"> | View | "places";

/** One Parquet object that a file became. */
export interface Part {
  table: string;
  key: string;
  /** YYYY-MM, for the tables that have a time. */
  month: string | null;
}

/** A file that was read, and what it became. */
export interface SourceFile extends FileReading {
  key: string;
  /** Derived from the bytes, and from how they were read. */
  id: string;
  sha256: string;
  parts: Part[];
  covers: Cover[];
  /** Epoch milliseconds. */
  dropped_at: number;
  /** Shared by the files of one `streetcast drop`. */
  drop?: string | undefined;
}

/** A place or a sensor, with the local times of its first and last rows, and a sensor's newest coordinates. */
export interface SeriesEntry {
  id: string;
  first: number;
  last: number;
  latitude: number | null;
  longitude: number | null;
}

/** One value of one hour, with the moment from which it was known. Null is always, as for a plan. */
export type CovariateValue = [hour: number, known: number | null, value: number, isForecast: boolean];

/** One covariate, for the whole city or for one place. */
export interface Covariate {
  name: string;
  place: string | null;
  /**
   * The value of the hour that starts at `hour`, as it was known at `asOf`; NaN if it was not. Rain and snow are per
   * hour. An observation or a plan comes before any forecast, and a forecast from before `freshFrom` does not count.
   */
  at(hour: number, asOf: number, freshFrom?: number): number;
  /** Each hour's stand together, the preferred one last. */
  values: CovariateValue[];
}

/** A data set as one manifest has it: each row counted once, and nothing that has arrived since. Times are local. */
export interface History extends AsyncDisposable {
  dataset: string;
  settings: Settings;
  timeZone: string;
  clock: Clock;
  /** A country, a region or "none". */
  holidays: string;
  places: PlaceKind | null;
  duck: Duck;
  /** For a backtest's upper bound: observed covariates count as perfect forecasts. */
  assumesKnown: boolean;
  /** Changes whenever the rows do, or the watermark. */
  fingerprint: string;
  /** Changes whenever the rows of the days before a midnight do, or the zones. */
  fingerprintBefore(midnight: number): Promise<string>;
  /** The table of the panel that is meant where none is named: the first, unless `on` chose another. */
  table: PanelTable;
  /** The same history, with all that it has loaded and derived. */
  on(table: PanelTable): History;
  watermark(table?: PanelTable): Watermark;
  /** The finest step that the rows support: a quarter hour, or that of coarser totals. */
  step: number;
  /** The months whose totals are too coarse to be cut into steps of this length. */
  tooCoarseFor(step: number): Span[];
  /** The days of a span on which the rows are of a kind that does not fill all of these columns. */
  lacking(columns: string[], span: Span): Promise<Span[]>;
  has(table: HistoryTable): boolean;
  /** The files that have no dates, such as zones and the profile's, in order of arrival. */
  files: SourceFile[];
  /** The months (YYYY-MM) in which a file of a kind begins, in order. */
  monthsOfFiles(kind: KindName): string[];
  /** The other files, or those with rows in a span, in order of arrival. */
  datedFiles(span?: Span): Promise<SourceFile[]>;
  /**
   * Makes the view of that name in `duck`, with at least the rows from `since` up to `until`, and fetches no others.
   * `profile` and the kinds that are reduced have a further column, `source`: the file's id, or the event's. `zones` is the dropped
   * table, else TLC's for TLC zones, else the places seen, with no borough. Rows have no order until you give one.
   */
  load(table: HistoryTable, since?: number, until?: number): Promise<void>;
  /** SQL for these series' cells in a span. It fetches only the shards that hold them. */
  cellsOf(table: PanelTable, ids: string[], span: Span): Promise<string>;
  /** Every series that has had a row in the span's days, in order of shard. It reads no rows. */
  series(table: PanelTable, span?: Span): Promise<SeriesEntry[]>;
  /** The days that have rows before a moment, newest first, each with its quarter hours' numbers. It reads no rows. */
  daysBefore(table: PanelTable, before: number): AsyncIterable<{ day: number; quarters: number[] }>;
  /** Those that have values in a span. */
  covariates(span: Span): Promise<Covariate[]>;
  /** For each month (YYYY-MM) that has cells, a mark that changes whenever they do. */
  monthMarks(): Map<string, string>;
  /** Keeps what is costly to derive for as long as this is open. */
  cached<Value>(name: string, derive: () => Promise<Value>): Promise<Value>;
}
