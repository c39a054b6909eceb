import { type PlaceKind, TABLES } from "../intake/tables.ts";
import type { Columns } from "../stores/duck.ts";
import { parseLocal, type Span } from "../time/clock.ts";
import { mergeSpans } from "../time/spans.ts";
import type { SourceFile } from "./history.ts";
import { shortHash } from "./store-file.ts";

export type StreamedTable = "trips" | "readings";

const { source_row: _, ...TRIP_COLUMNS } = TABLES.trips;

export const STREAMED: Record<StreamedTable, { columns: Columns; key: string[] }> = {
  trips: { columns: { ...TRIP_COLUMNS, event_id: "VARCHAR" }, key: ["event_id"] },
  readings: { columns: TABLES.readings, key: ["sensor_id", "timestamp"] },
};

/** Exactly which objects make up a data set at one moment. A training's tasks all read the same one. */
export interface Manifest {
  dataset: string;
  time_zone: string;
  places: PlaceKind | null;
  /** In order of arrival. */
  files: SourceFile[];
  /** Zones, shapes and sensors that belong to no one data set. */
  reference: SourceFile[];
  streamed: Record<StreamedTable, string[]>;
}

export const inOrderOfArrival = <File extends SourceFile>(files: File[]): File[] =>
  files.toSorted((a, b) => a.dropped_at - b.dropped_at || (a.key < b.key ? -1 : 1));

export function fingerprintOf({ files, reference, streamed }: Manifest): string {
  return shortHash(...[...files, ...reference].map(({ id }) => id), ...streamed.trips, ...streamed.readings);
}

/** The local time in which a streamed trip is passed over, because a file holds the trips of that time. */
export function supersededSpans(files: SourceFile[]): Span[] {
  return mergeSpans(
    files.flatMap(({ kind, covers, first, last }) => {
      if (kind !== "trips" || !first || !last) return [];
      const [start, end] = [parseLocal(first), parseLocal(last) + 1000];
      return [...covers, { from: start, to: covers[0]?.from ?? end }, { from: covers.at(-1)?.to ?? start, to: end }];
    }),
  );
}
