import { type FileKind, type PlaceKind, REFERENCE_DATASET } from "../intake/tables.ts";
import type { Context } from "../stores/context.ts";
import type { DescribedObject } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { VanishedError } from "../stores/parquet.ts";
import type { Stores } from "../stores/stores.ts";
import { fieldsOf, type Key, type Table } from "../stores/table.ts";
import { countedOnce, REFERENCE_KINDS } from "./files.ts";
import type { History, SourceFile } from "./history.ts";
import type { Manifest, StreamedTable } from "./manifest.ts";
import { openHistory } from "./open.ts";

/** What became of one key of the drop bucket. Writing this is the moment at which a file starts or stops counting. */
export interface FileRecord {
  key: string;
  state: "read" | "refused" | "waiting" | "deleted";
  message?: string | undefined;
  /** Tells one upload under the key from another. */
  upload: string;
  /** The rows that count. A refused file keeps those of the last good one under its key. */
  source?: SourceFile | undefined;
  /** The zone table and shapes that it was read with. */
  reference: string;
  /** Earlier contents whose parts are still to be removed. */
  retired: SourceFile[];
  /** Whether the clean-up and the training that it calls for have been seen to. */
  settled: boolean;
  /** Whether the rows that count have changed since it was last settled. */
  changed: boolean;
  at: number;
}

/** That a data set has streamed rows. */
export interface StreamRecord {
  dataset: string;
  table: StreamedTable;
  time_zone: string;
  places: PlaceKind | null;
  /** The local hour that the last batch reached. */
  hour: number;
  /** Until when, in epoch milliseconds, a follow-up job is known to be on its way. */
  followed_until: number;
  at: number;
}

/** `streetcast drop` marks its uploads with this metadata, so that it can tell when they have been read. */
export const DROP_ID = "streetcast-drop";

/** Tells one upload under a key from another. It begins with the drop id, if there is one. */
export const uploadOf = ({ metadata, modified, etag }: DescribedObject): string =>
  `${metadata[DROP_ID] ?? ""} ${modified} ${etag}`;

export const fileKey = (key: string): Key => ({ pk: "file", sk: key });
export const streamKey = (dataset: string, table: StreamedTable): Key => ({ pk: "stream", sk: `${dataset}#${table}` });

export const listFiles = async (catalog: Table): Promise<FileRecord[]> =>
  (await catalog.query<FileRecord>("file")).map(fieldsOf);
export const sourcesOf = (records: FileRecord[]): SourceFile[] => records.flatMap(({ source }) => source ?? []);

export interface Dataset {
  dataset: string;
  time_zone: string;
  places: PlaceKind | null;
  /** The kinds of rows that it has, zones and the like aside. */
  kinds: FileKind[];
  files: SourceFile[];
  streams: StreamRecord[];
  /** When anything last arrived, in epoch milliseconds. */
  arrived_at: number;
}

export interface Holdings {
  records: FileRecord[];
  /** The one with the most rows first. */
  datasets: Dataset[];
  reference: SourceFile[];
}

export const rowsIn = (files: SourceFile[]): number => files.reduce((sum, file) => sum + file.rows_kept, 0);

export async function readHoldings(catalog: Table): Promise<Holdings> {
  const [records, allStreams] = await Promise.all([listFiles(catalog), catalog.query<StreamRecord>("stream")]);
  const counted = countedOnce(sourcesOf(records));
  const data = counted.filter(({ kind }) => !REFERENCE_KINDS.includes(kind));
  const datasets = [...new Set([...data, ...allStreams].map(({ dataset }) => dataset))].map((dataset): Dataset => {
    const [own, streams] = [
      data.filter((file) => file.dataset === dataset),
      allStreams.filter((stream) => stream.dataset === dataset).map(fieldsOf),
    ];
    const inputs = [...own, ...streams];
    return {
      dataset,
      time_zone: inputs[0]!.time_zone,
      places: inputs.find(({ places }) => places)?.places ?? null,
      kinds: [...new Set([...own.map(({ kind }) => kind), ...streams.map(({ table }) => table)])],
      files: counted.filter((file) => file.dataset === dataset),
      streams,
      arrived_at: Math.max(...own.map((file) => file.dropped_at), ...streams.map(({ at }) => at)),
    };
  });
  datasets.sort((a, b) => rowsIn(b.files) - rowsIn(a.files));
  return { records, datasets, reference: counted.filter(({ dataset }) => dataset === REFERENCE_DATASET) };
}

/** A data set that has nothing, or no longer has anything, gives an empty snapshot. */
async function readManifest({ catalog, lake }: Stores, dataset: string): Promise<Manifest> {
  const { datasets, reference } = await readHoldings(catalog);
  const {
    time_zone = "UTC",
    places = null,
    files = [],
    streams = [],
  } = datasets.find((each) => each.dataset === dataset) ?? {};
  const keysOf = async (table: StreamedTable): Promise<string[]> =>
    streams.some((stream) => stream.table === table)
      ? (await lake.list(lakePaths.streamed(dataset, table))).map(({ key }) => key)
      : [];
  return {
    dataset,
    time_zone,
    places,
    files,
    reference,
    streamed: { trips: await keysOf("trips"), readings: await keysOf("readings") },
  };
}

const ATTEMPTS = 4;

/** Works on the data set as it is now, and starts again if an object is replaced or compacted meanwhile. */
export async function withHistory<Result>(
  { stores, settings }: Pick<Context, "stores" | "settings">,
  dataset: string,
  work: (history: History, manifest: Manifest) => Promise<Result>,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      const manifest = await readManifest(stores, dataset);
      await using history = await openHistory(stores.lake, manifest, settings);
      return await work(history, manifest);
    } catch (error) {
      if (!(error instanceof VanishedError) || attempt === ATTEMPTS) throw error;
    }
  }
}
