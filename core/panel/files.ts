import { type FileKind, REFERENCE_DATASET } from "../intake/tables.ts";
import type { FileRecord } from "./catalog.ts";
import type { SourceFile } from "./history.ts";
import { inOrderOfArrival } from "./manifest.ts";

export const REFERENCE_KINDS: FileKind[] = ["zones", "shapes", "sensors"];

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
