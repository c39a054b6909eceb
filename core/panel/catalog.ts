import type { DescribedObject } from "../stores/lake.ts";
import { fieldsOf, type Key, type Table } from "../stores/table.ts";
import { type FileRecord, REFERENCE_KINDS } from "./files.ts";
import type { SourceFile } from "./history.ts";
import { markFile } from "./pending.ts";
import { shortHash } from "./store-file.ts";

/** `streetcast drop` marks its uploads with this metadata, so that it can tell when they have been read. */
export const DROP_ID = "streetcast-drop";

/** Tells one upload under a key from another. It begins with the drop id, if there is one. */
export const uploadOf = ({ metadata, modified, etag }: DescribedObject): string =>
  `${metadata[DROP_ID] ?? ""} ${modified} ${etag}`;

export const fileKey = (key: string): Key => ({ pk: "file", sk: key });

/** Every file's record, for a person to look at. Jobs go by the indexes below, and by the panel's manifest. */
export const listFiles = async (catalog: Table): Promise<FileRecord[]> =>
  (await catalog.query<FileRecord>("file")).map(fieldsOf);

export const sourcesOf = (records: FileRecord[]): SourceFile[] => records.flatMap(({ source }) => source ?? []);

const referenceKey = (key: string): Key => ({ pk: "reference", sk: shortHash(key) });

/** The zone tables, shapes and lists of sensors, of every data set. */
export async function referenceFiles(catalog: Table): Promise<SourceFile[]> {
  return (await catalog.query<{ source: SourceFile }>("reference")).map(({ source }) => source);
}

/** Files with the same bytes share their objects in the lake. This lists the keys that may hold a content. */
export const holderKey = (id: string, key: string): Key => ({ pk: `content#${id}`, sk: shortHash(key) });

/** Brings the index of reference files into line with a record, and marks the partitions that its change touches. */
export async function indexFile(catalog: Table, { key, source, retired }: FileRecord): Promise<void> {
  const isReference = ({ kind }: SourceFile): boolean => REFERENCE_KINDS.includes(kind);
  if (source && isReference(source)) await catalog.put({ ...referenceKey(key), source });
  else if (retired.some(isReference)) await catalog.remove([referenceKey(key)]);
  await markFile(catalog, key, [...retired, ...(source ? [source] : [])]);
}
