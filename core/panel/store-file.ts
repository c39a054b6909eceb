import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { hasView, SIDE_VIEWS } from "../intake/divide.ts";
import type { FileSummary } from "../intake/tables.ts";
import { findKind } from "../kinds/index.ts";
import { type Duck, sqlText } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { copyToParquet, putQuery } from "../stores/parquet.ts";
import { type Cover, coversOf } from "./covers.ts";
import type { Part } from "./history.ts";
import { reducedSql } from "./sums.ts";

export const shortHash = (...texts: string[]): string =>
  createHash("sha256").update(JSON.stringify(texts)).digest("hex").slice(0, 20);

export async function hashFile(path: string): Promise<string> {
  const hash = createHash("sha256");
  await pipeline(createReadStream(path), hash);
  return hash.digest("hex");
}

async function monthsIn(duck: Duck, relation: string, time: string): Promise<string[]> {
  const starts = `SELECT DISTINCT date_trunc('month', ${time}) AS start FROM ${relation}`;
  const rows = await duck.all<{ month: string }>(
    `SELECT strftime(start, '%Y-%m') AS month FROM (${starts}) ORDER BY month`,
  );
  return rows.map(({ month }) => month);
}

/** Writes the `kept` and `set_aside` relations that the reader left to the lake, under names that derive from `id`. */
export async function storeFile(
  lake: Lake,
  duck: Duck,
  { kind, dataset, rows_kept, rows_read, first, last }: FileSummary,
  key: string,
  id: string,
): Promise<{ parts: Part[]; covers: Cover[] }> {
  const parts: Part[] = [];
  /** Gives what it wrote as a relation, which is quicker to read than the file is to judge again. */
  const store = async (table: Part["table"], relation: string, time?: string, onlyMonth?: string): Promise<string> => {
    const months = !time ? [null] : onlyMonth ? [onlyMonth] : await monthsIn(duck, relation, time);
    const paths: string[] = [];
    for (const month of months) {
      const part = { table, month, key: lakePaths.part(dataset, table, month, id) };
      const inMonth =
        months.length > 1
          ? `WHERE ${time} >= DATE '${month}-01' AND ${time} < DATE '${month}-01' + INTERVAL 1 MONTH`
          : "";
      const path = join(duck.folder, `stored-${parts.length}.parquet`);
      await copyToParquet(duck, `FROM ${relation} ${inMonth}`, path);
      await lake.upload(part.key, path);
      parts.push(part);
      paths.push(path);
    }
    return `read_parquet([${paths.map(sqlText).join(", ")}], hive_partitioning = false)`;
  };

  if (rows_read > rows_kept) {
    await putQuery(
      lake,
      duck,
      lakePaths.fileQuarantine(dataset, id),
      `SELECT ${sqlText(key)} AS source, * FROM set_aside`,
    );
  }
  if (rows_kept === 0) return { parts, covers: [] };
  const month = first?.slice(0, 7);
  const declared = findKind(kind);
  const kept = await store(kind, "kept", declared?.time, month === last?.slice(0, 7) ? month : undefined);
  if (declared?.reduce) {
    await duck.run(`CREATE OR REPLACE TABLE file_sums AS ${reducedSql(declared.reduce, kept)}`);
    await store(declared.reduce.into.view, "file_sums", "time");
  }
  for (const table of ["places", "covariates"] as const)
    if (await hasView(duck, SIDE_VIEWS[table])) await store(table, SIDE_VIEWS[table]);
  return { parts, covers: declared ? await coversOf(duck, declared, kept) : [] };
}
