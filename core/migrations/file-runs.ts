import { TABLES } from "../intake/tables.ts";
import { fileKey } from "../panel/catalog.ts";
import type { FileRecord } from "../panel/files.ts";
import type { SourceFile } from "../panel/history.ts";
import { markFile } from "../panel/pending.ts";
import { sourcesIn } from "../panel/sources.ts";
import { shortHash, storeFile } from "../panel/store-file.ts";
import { leaseContent } from "../pipeline/contents.ts";
import { openDuck } from "../stores/duck.ts";
import { takeLease } from "../stores/lease.ts";
import type { Stores } from "../stores/stores.ts";
import { pagesOf } from "../stores/table.ts";
import { parseLocal } from "../time/clock.ts";
import type { Migration } from "./migration.ts";

const lacksRuns = (source: SourceFile | undefined): source is SourceFile =>
  source !== undefined &&
  ["trips", "counts", "readings"].includes(source.kind) &&
  source.rows_kept > 0 &&
  !source.covers[0]?.reported;

async function storeAgain({ catalog, lake }: Stores, key: string): Promise<void> {
  await using _file = await takeLease(catalog, `file#${shortHash(key)}`);
  const record = await catalog.get<FileRecord>(fileKey(key));
  const source = record?.source;
  if (!record || !lacksRuns(source)) return;
  await using _content = await leaseContent(catalog, source.id);
  await using duck = await openDuck();
  const rows = source.parts.filter(({ table }) => table === source.kind).map((part) => part.key);
  await duck.run(`CREATE VIEW kept AS FROM ${await sourcesIn(lake, duck).objects(rows, TABLES[source.kind])}`);
  // Its rows that were set aside stay as they are.
  const stored = await storeFile(lake, duck, { ...source, rows_read: source.rows_kept }, key, source.id);
  // A panel may list the file in every month from its first row to its last.
  const whole = { from: parseLocal(source.first!), to: parseLocal(source.last!) + 1 };
  const mark = (): Promise<void> => markFile(catalog, key, [{ ...source, covers: [{ ...whole, reported: whole }] }]);
  // Before the record, in case of a death; and after it, in case a job has taken the mark meanwhile.
  await mark();
  await catalog.put({ ...record, source: { ...source, ...stored } });
  await mark();
}

/**
 * In format 1 a file's `covers` were its whole hours, and its buckets had no `under_way` sums. Both are made again from
 * its clean rows. The file itself is not read, so its times and places stand as they were.
 */
export const fileRuns: Migration = {
  name: "file-runs",
  async expand({ stores }) {
    for await (const records of pagesOf<FileRecord>(stores.catalog, fileKey("").pk))
      for (const { key, source } of records) if (lacksRuns(source)) await storeAgain(stores, key);
  },
};
