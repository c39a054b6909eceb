import { type FileKind, REFERENCE_DATASET } from "../intake/tables.ts";
import type { History, SourceFile } from "./history.ts";

/** What became of one key of the drop bucket. Writing this is the moment at which a file starts or stops counting. */
export interface FileRecord {
  key: string;
  state: "read" | "refused" | "waiting" | "held" | "deleted";
  message?: string | undefined;
  /** Tells one upload under the key from another. */
  upload: string;
  /** The rows that count. A refused file keeps those of the last good one under its key. */
  source?: SourceFile | undefined;
  /** The zone table and shapes that it was read with. */
  reference: string;
  /** Marks the settings that it was read with. */
  read_with?: string | undefined;
  /** Its columns' names, unless they are very many. */
  header?: string[] | undefined;
  /** For a file that was not let in: the data set whose record it was read by, and that record's mark. */
  awaits?: { dataset: string; mark: string } | undefined;
  /** Earlier contents whose parts are still to be removed. */
  retired: SourceFile[];
  /** Whether the clean-up and the training that it calls for have been seen to. */
  settled: boolean;
  /** Whether the rows that count have changed since it was last settled. */
  changed: boolean;
  at: number;
}

export const inOrderOfArrival = <File extends SourceFile>(files: File[]): File[] =>
  files.toSorted((a, b) => a.dropped_at - b.dropped_at || (a.key < b.key ? -1 : 1));

export const keptRows = (files: SourceFile[]): number => files.reduce((sum, file) => sum + file.rows_kept, 0);

/** They describe a data set's rows, and are none. */
export const REFERENCE_KINDS: FileKind[] = ["zones", "shapes", "sensors", "covariates"];

/** The newest zone table or shapes of the data set's own, or else of those that name no data set. */
export function referenceFor(known: SourceFile[], dataset: string, kind: "zones" | "shapes"): SourceFile | undefined {
  const files = inOrderOfArrival(known).filter((file) => file.kind === kind && file.rows_kept > 0);
  return (
    files.findLast((file) => file.dataset === dataset) ?? files.findLast((file) => file.dataset === REFERENCE_DATASET)
  );
}

/** The files that count, in order of arrival: of those with the same bytes in one data set, the first. */
export function countedOnce(files: SourceFile[]): SourceFile[] {
  const seen = new Set<string>();
  return inOrderOfArrival(files).filter(({ dataset, sha256, rows_kept }) => {
    const content = `${dataset} ${sha256}`;
    return rows_kept === 0 || (!seen.has(content) && Boolean(seen.add(content)));
  });
}

/** Names the reference files that decide how a file is read: any shapes for one that waits, the zone table for TLC zones. */
export function referenceMark(known: SourceFile[], file?: SourceFile): string {
  if (!file)
    return known
      .filter(({ kind }) => kind === "shapes")
      .map(({ id }) => id)
      .sort()
      .join(" ");
  const zones =
    file.places === "tlc" && !REFERENCE_KINDS.includes(file.kind)
      ? referenceFor(known, file.dataset, "zones")
      : undefined;
  return zones?.id ?? "";
}

export function needsRereading({ state, source, reference }: FileRecord, known: SourceFile[]): boolean {
  return (
    (state === "waiting" || state === "read") &&
    reference !== referenceMark(known, state === "read" ? source : undefined)
  );
}

/** Every file that counts, in order of arrival. This reads each month's manifest, so it is for a training alone. */
export const allFiles = async (history: History): Promise<SourceFile[]> =>
  inOrderOfArrival([...history.files, ...(await history.datedFiles())]);
