import type { FileSummary } from "../intake/tables.ts";
import { findKind } from "../kinds/index.ts";
import { fileKey, holderKey } from "../panel/catalog.ts";
import type { FileRecord } from "../panel/files.ts";
import type { SourceFile } from "../panel/history.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import type { Stores } from "../stores/stores.ts";
import type { Key, Table } from "../stores/table.ts";
import { DAY, parseLocal } from "../time/clock.ts";
import { monthsIn } from "../time/months.ts";

/** What a file's bytes became in the lake. Files with the same bytes share one. */
type Content = Pick<SourceFile, "id" | "dataset" | "kind" | "first" | "last">;

/** Stands from before a content's first object is written until a record names it. */
export const unfinishedKey = ({ dataset, id }: Content): Key => ({ pk: `unfinished#${dataset}`, sk: id });

/** Its reader holds this from its first write until its record is written, so that none of its objects are removed. */
export const leaseContent = (catalog: Table, id: string): Promise<AsyncDisposable> =>
  takeLease(catalog, `content#${id}`);

export function beginContent(
  catalog: Table,
  key: string,
  id: string,
  { dataset, kind, first, last }: FileSummary,
): Promise<void> {
  const content = { id, dataset, kind, first, last };
  return catalog.putMany<Partial<Content> & { key?: string }>([
    { ...holderKey(id, key), key },
    { ...unfinishedKey(content), ...content },
  ]);
}

/** `parts` are its objects of rows. */
export async function removeUnlessCounted({ catalog, lake }: Stores, content: Content, parts: string[]): Promise<void> {
  const { id, dataset } = content;
  await using _content = await leaseContent(catalog, id);
  const holders = await catalog.query<{ key: string }>(holderKey(id, "").pk);
  const records = await catalog.getMany<FileRecord>(holders.map(({ key }) => fileKey(key)));
  const former = holders.filter((_, at) => records[at]?.source?.id !== id);
  if (former.length === holders.length)
    await lake.remove([...parts, lakePaths.report(dataset, id), lakePaths.fileQuarantine(dataset, id)]);
  await catalog.remove([...former, unfinishedKey(content)]);
}

/** Every object that a content's reader can have written. */
function possibleParts({ id, dataset, kind, first, last }: Content): string[] {
  if (!first || !last) return [lakePaths.part(dataset, kind, null, id)];
  const months = monthsIn({ from: parseLocal(first), to: parseLocal(last) + 2 * DAY });
  const tables = [kind, findKind(kind)?.reduce?.into.view ?? []].flat();
  const dated = months.flatMap((month) => tables.map((table) => lakePaths.part(dataset, table, month, id)));
  return [...dated, ...["places", "covariates"].map((table) => lakePaths.part(dataset, table, null, id))];
}

/**
 * Removes what was written for a file that no record names: its reader died, and the file changed before the retry.
 * The panel never reads those objects, but Athena would.
 */
export async function removeOrphans(stores: Stores, dataset: string): Promise<void> {
  for (const content of await stores.catalog.query<Content>(`unfinished#${dataset}`, { limit: 100 }))
    await removeUnlessCounted(stores, content, possibleParts(content));
}
