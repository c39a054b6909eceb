import type { FileKind, PlaceKind } from "../intake/tables.ts";
import type { PanelTable } from "../kinds/index.ts";
import { fieldsOf, type Key, type Table } from "../stores/table.ts";
import { countedOnce, keptRows, REFERENCE_KINDS } from "./files.ts";
import type { SourceFile } from "./history.ts";
import type { FileTotals } from "./manifest.ts";

/** That a data set has streamed rows. */
export interface StreamRecord {
  dataset: string;
  table: PanelTable;
  time_zone: string;
  places: PlaceKind | null;
  /** The local hour that the last batch reached. */
  hour: number;
  /** Until when, in epoch milliseconds, a follow-up job is known to be on its way. */
  followed_until: number;
  /** As of the last such job: the watermark, and the local time from which rows could move it a step on. */
  watermark_at?: number | undefined;
  closes_at?: number | undefined;
  /** In epoch milliseconds: when that job ran, since when such jobs have moved nothing, and when late rows last got one. */
  looked_at?: number | undefined;
  stalled_at?: number | undefined;
  corrected_at?: number | undefined;
  at: number;
}

export interface Dataset extends FileTotals {
  dataset: string;
  time_zone: string;
  /** The kinds of rows that it has, zones and the like aside. */
  kinds: FileKind[];
  streams: StreamRecord[];
}

type DatasetRecord = FileTotals & { dataset: string };

export const streamKey = (dataset: string, table: PanelTable): Key => ({ pk: "stream", sk: `${dataset}#${table}` });
const datasetKey = (dataset: string): Key => ({ pk: "dataset", sk: dataset });

export function addTotals(all: FileTotals[]): FileTotals {
  return {
    files: all.reduce((sum, { files }) => sum + files, 0),
    rows: all.reduce((sum, { rows }) => sum + rows, 0),
    kinds: [...new Set(all.flatMap(({ kinds }) => kinds))].sort(),
    time_zone: all.find(({ time_zone }) => time_zone)?.time_zone ?? null,
    places: all.find(({ places }) => places)?.places ?? null,
    arrived_at: all.reduce((newest, { arrived_at }) => Math.max(newest, arrived_at), 0),
  };
}

export function totalsOf(files: SourceFile[]): FileTotals {
  const counted = countedOnce(files);
  const data = counted.filter(({ kind }) => !REFERENCE_KINDS.includes(kind));
  const each = data.map(({ kind, time_zone, places, dropped_at }) => ({
    files: 0,
    rows: 0,
    kinds: [kind],
    time_zone,
    places,
    arrived_at: dropped_at,
  }));
  return { ...addTotals(each), files: counted.length, rows: keptRows(counted) };
}

export function putTotals(catalog: Table, dataset: string, totals: FileTotals): Promise<void> {
  const key = datasetKey(dataset);
  return totals.kinds.length > 0 ? catalog.put({ ...key, dataset, ...totals }) : catalog.remove([key]);
}

/** Makes a data set known as soon as a file is read. Its totals follow with its panel. */
export async function noteFile(catalog: Table, file: SourceFile): Promise<void> {
  if (REFERENCE_KINDS.includes(file.kind)) return;
  await catalog.change<DatasetRecord>(datasetKey(file.dataset), (now) =>
    now?.kinds.includes(file.kind)
      ? undefined
      : { dataset: file.dataset, ...addTotals([...(now ? [now] : []), totalsOf([file])]) },
  );
}

/** The one with the most rows first. */
export async function listDatasets(catalog: Table): Promise<Dataset[]> {
  const [records, allStreams] = await Promise.all([
    catalog.query<DatasetRecord>("dataset"),
    catalog.query<StreamRecord>("stream"),
  ]);
  return [...new Set([...records, ...allStreams].map(({ dataset }) => dataset))]
    .map((dataset): Dataset => {
      const streams = allStreams.filter((stream) => stream.dataset === dataset).map(fieldsOf);
      const totals = addTotals([
        ...records.filter((record) => record.dataset === dataset),
        ...streams.map((stream) => ({ ...stream, files: 0, rows: 0, kinds: [stream.table], arrived_at: stream.at })),
      ]);
      return { dataset, ...totals, time_zone: totals.time_zone!, streams };
    })
    .sort((a, b) => b.rows - a.rows);
}

export const findDataset = async (catalog: Table, name: string): Promise<Dataset | undefined> =>
  (await listDatasets(catalog)).find(({ dataset }) => dataset === name);
