import { InputError } from "../../errors.ts";
import { wouldReadOtherwise } from "../../intake/by-record.ts";
import { contradictionOf } from "../../intake/contradiction.ts";
import type { DatasetRecord } from "../../intake/record.ts";
import type { Settings } from "../../settings/settings.ts";
import type { StoreContext } from "../../stores/context.ts";
import type { FileRecord } from "../files.ts";
import type { SourceFile } from "../history.ts";
import { markOf, witnessOf } from "./derive.ts";
import { currentEntry, entryOf, leaseEntry, readEntry, writeEntry } from "./store.ts";

/** The file is sound, and does not belong with the rest of its data set. */
export class HeldError extends InputError {
  override name = "HeldError";
}

/** `record` is what the other files make. `before` is what counts under the file's key. */
function holdAgainst(record: DatasetRecord | undefined, file: SourceFile, before?: SourceFile): void {
  const { key, dataset, kind, facts, rows_kept } = file;
  // A file that counts is not put out for being read again to the same effect.
  const isAsBefore = (["sha256", "dataset", "kind", "places"] as const).every(
    (field) => before?.[field] === file[field],
  );
  const found = facts && rows_kept > 0 && !isAsBefore && contradictionOf({ dataset, kind, ...facts }, record);
  if (!found) return;
  const ways = [
    "To give it a data set of its own, drop it with --dataset NAME, or under a dataset=NAME/ folder.",
    found.remedy,
    "It is let in by itself once the files that it contradicts are deleted.",
  ];
  throw new HeldError(`${key} is held, and none of its rows count: ${found.cause}. ${ways.filter(Boolean).join(" ")}`);
}

/** Takes a file into its data set's record and commits it, or throws HeldError. */
export async function admitFile(
  context: StoreContext,
  file: SourceFile,
  before: SourceFile | undefined,
  commit: () => Promise<void>,
): Promise<void> {
  if (!file.facts) return commit();
  const { catalog } = context.stores;
  const { dataset, key } = file;
  await using _lease = await leaseEntry(catalog, dataset);
  const stored = await readEntry(catalog, dataset);
  const others = await currentEntry(context, dataset, stored, key);
  holdAgainst(others?.record, file, before);
  // The record first, so that no file ever counts that it does not know of. A witness that is never committed is dropped.
  const entry = await entryOf(context, dataset, [...(others?.witnesses ?? []), ...witnessOf(file)], stored);
  await writeEntry(catalog, dataset, stored, entry);
  await commit();
}

/** The data set whose record decides what becomes of a file. */
export const governedBy = ({ state, source, awaits }: FileRecord): string | undefined =>
  state === "read" ? source?.facts && source.dataset : awaits?.dataset;

/** Whether that record has changed in a way that calls for the file to be read again. */
export function isOutdatedBy(file: FileRecord, record: DatasetRecord | undefined, settings: Settings): boolean {
  if (file.state === "read") return wouldReadOtherwise(file.source!, record, settings);
  return file.awaits !== undefined && file.awaits.mark !== markOf(record);
}
