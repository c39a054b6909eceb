import type { DatasetRecord } from "../intake/record.ts";
import type { FileKind, PlaceKind } from "../intake/tables.ts";
import type { PanelTable } from "../kinds/index.ts";
import { fieldsOf, type Key, type Table } from "../stores/table.ts";
import { countedOnce, keptRows, REFERENCE_KINDS } from "./files.ts";
import type { SourceFile } from "./history.ts";
import type { FileTotals } from "./manifest.ts";
import { listEntries, valuesOf } from "./record/store.ts";

/** That a data set has streamed rows. */
export interface StreamRecord {
  dataset: string;
  table: PanelTable;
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
  /** It has none between the deletion of its last file and the update of its panel. */
  record: DatasetRecord | undefined;
  time_zone: string;
  places: PlaceKind | null;
  /** The kinds of rows that it has, zones and the like aside. */
  kinds: FileKind[];
  streams: StreamRecord[];
}

type Totals = FileTotals & { dataset: string };

export const streamKey = (dataset: string, table: PanelTable): Key => ({ pk: "stream", sk: `${dataset}#${table}` });
const datasetKey = (dataset: string): Key => ({ pk: "dataset", sk: dataset });

export function addTotals(all: FileTotals[]): FileTotals {
  return {
    files: all.reduce((sum, { files }) => sum + files, 0),
    rows: all.reduce((sum, { rows }) => sum + rows, 0),
    kinds: [...new Set(all.flatMap(({ kinds }) => kinds))].sort(),
    arrived_at: all.reduce((newest, { arrived_at }) => Math.max(newest, arrived_at), 0),
  };
}

export function totalsOf(files: SourceFile[]): FileTotals {
  const counted = countedOnce(files);
  const data = counted.filter(({ kind }) => !REFERENCE_KINDS.includes(kind));
  const each = data.map(({ kind, dropped_at }) => ({
    files: 0,
    rows: 0,
    kinds: [kind],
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
  await catalog.change<Totals>(datasetKey(file.dataset), (now) =>
    now?.kinds.includes(file.kind)
      ? undefined
      : { dataset: file.dataset, ...addTotals([...(now ? [now] : []), totalsOf([file])]) },
  );
}

/** The one with the most rows first. */
export async function listDatasets(catalog: Table): Promise<Dataset[]> {
  const [entries, filed, allStreams] = await Promise.all([
    listEntries(catalog),
    catalog.query<Totals>("dataset"),
    catalog.query<StreamRecord>("stream"),
  ]);
  return [...new Set([...filed, ...allStreams].map(({ dataset }) => dataset))]
    .map((dataset): Dataset => {
      const streams = allStreams.filter((stream) => stream.dataset === dataset).map(fieldsOf);
      const totals = addTotals([
        ...filed.filter((own) => own.dataset === dataset),
        ...streams.map((stream) => ({ files: 0, rows: 0, kinds: [stream.table], arrived_at: stream.at })),
      ]);
      const record = entries.get(dataset)?.record;
      const { time_zone, places } = valuesOf(record);
      return { dataset, ...totals, record, time_zone, places, streams };
    })
    .sort((a, b) => b.rows - a.rows);
}

export const findDataset = async (catalog: Table, name: string): Promise<Dataset | undefined> =>
  (await listDatasets(catalog)).find(({ dataset }) => dataset === name);
