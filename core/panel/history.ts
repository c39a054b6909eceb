import type { FileKind, FileSummary, PlaceKind } from "../intake/tables.ts";
import type { Settings } from "../settings/settings.ts";
import type { Duck } from "../stores/duck.ts";
import type { Clock, Span } from "../time/clock.ts";
import type { Watermark } from "./watermark.ts";

/** `buckets` has BUCKETS' columns, from trips and counts alike. The others have the columns of their file kind. */
export type HistoryTable = Exclude<FileKind, "counts"> | "buckets";

/** One Parquet object that a file became. */
export interface Part {
  table: FileKind | "buckets";
  key: string;
  /** YYYY-MM, for the tables that have a time. */
  month: string | null;
}

/** A file that was read, and what it became. */
export interface SourceFile extends FileSummary {
  key: string;
  /** Derived from the bytes, and from how they were read. */
  id: string;
  sha256: string;
  parts: Part[];
  /** The local time that its trips or counts cover completely. */
  covers: Span[];
  /** Epoch milliseconds. */
  dropped_at: number;
  /** Shared by the files of one `streetcast drop`. */
  drop?: string | undefined;
}

/** A data set's kept rows, dropped and streamed, each counted once. It is a snapshot: later arrivals do not show. */
export interface History extends AsyncDisposable {
  dataset: string;
  settings: Settings;
  timeZone: string;
  clock: Clock;
  places: PlaceKind | null;
  /** In order of arrival. */
  files: SourceFile[];
  duck: Duck;
  /** Changes whenever the rows do. */
  fingerprint: string;
  has(table: HistoryTable): boolean;
  /**
   * Makes the view of that name in `duck`, with at least the rows from `since` (local) on; it is empty if there are none.
   * `trips` and `profile` have a further column, `source`: the file's id, or the event's. `zones` is the dropped
   * table, else TLC's for TLC zones, else the places seen, with no borough. Rows have no order until you give one.
   */
  load(table: HistoryTable, since?: number, until?: number): Promise<void>;
  /** The local time that trips or counts cover completely, in order, in whole hours. The rest is missing, not zero. */
  covered(): Promise<Span[]>;
  watermark(): Watermark;
  /** The finest step that the trips or counts support: a quarter hour, or that of coarser counts. */
  step: number;
  /** Changes whenever the rows of the days before a local midnight do, or the zones. */
  fingerprintBefore(midnight: number): Promise<string>;
  /** Every series that has had a row (for trips, a pickup), in no order. It reads an index, and no rows. */
  series(table: "trips" | "readings"): Promise<{ id: string; first: number; last: number }[]>;
  /** The local midnights of the days that may have readings, in order. Nothing is fetched to tell. */
  readingDays(): number[];
  /** For each month (YYYY-MM) that has buckets, a mark that changes whenever they may have. */
  bucketMarks(): Map<string, string>;
  /** Keeps what is costly to derive for as long as this snapshot lives. */
  cached<Value>(name: string, derive: () => Promise<Value>): Promise<Value>;
}
