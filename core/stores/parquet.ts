import { randomUUID } from "node:crypto";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import pMap from "p-map";
import { type Columns, type Duck, duckApi, sqlColumns, sqlName, sqlText } from "./duck.ts";
import type { Lake } from "./lake.ts";

/** Every Parquet file says this in its metadata, as `streetcast_format`. */
const FORMAT = 1;

const scratchName = (): string => `t${randomUUID().replaceAll("-", "")}`;

export async function copyToParquet(duck: Duck, query: string, path: string): Promise<void> {
  // Bloom filters would take a tenth of the time, and nothing here looks for one value in a file.
  const options = `FORMAT parquet, WRITE_BLOOM_FILTER false, KV_METADATA {streetcast_format: '${FORMAT}'}`;
  await duck.run(`COPY (${query}) TO ${sqlText(path)} (${options})`);
}

/** Makes or replaces a table of `rows`. Give DATE and TIMESTAMP columns as milliseconds; undefined and NaN are null. */
export async function tableOf(duck: Duck, name: string, columns: Columns, rows: Iterable<object>): Promise<void> {
  const { DuckDBDateValue, DuckDBTimestampValue } = await duckApi();
  await duck.run(`CREATE OR REPLACE TABLE ${sqlName(name)} (${sqlColumns(columns)})`);
  const appender = await duck.connection.createAppender(name);
  const appendAs: Record<string, (value: never) => void> = {
    VARCHAR: (value: string) => appender.appendVarchar(value),
    BOOLEAN: (value: boolean) => appender.appendBoolean(value),
    DOUBLE: (value: number) => appender.appendDouble(value),
    INTEGER: (value: number) => appender.appendInteger(value),
    BIGINT: (value: number) => appender.appendBigInt(BigInt(value)),
    DATE: (value: number) => appender.appendDate(new DuckDBDateValue(Math.floor(value / 86_400_000))),
    TIMESTAMP: (value: number) => appender.appendTimestamp(new DuckDBTimestampValue(BigInt(Math.round(value)) * 1000n)),
  };
  const fields = Object.entries(columns).map(([field, type]) => {
    const append = appendAs[type];
    if (!append) throw new Error(`Column ${field} has the type ${type}, which cannot be written.`);
    return { field, append };
  });
  try {
    for (const row of rows) {
      for (const { field, append } of fields) {
        const value = (row as Record<string, unknown>)[field];
        if (value === undefined || value === null || Number.isNaN(value)) appender.appendNull();
        else append(value as never);
      }
      appender.endRow();
    }
  } finally {
    appender.closeSync();
  }
}

export async function putQuery(lake: Lake, duck: Duck, key: string, query: string): Promise<void> {
  const path = join(duck.folder, `${scratchName()}.parquet`);
  try {
    await copyToParquet(duck, query, path);
    await lake.upload(key, path);
  } finally {
    await rm(path, { force: true });
  }
}

export async function putRows(
  lake: Lake,
  duck: Duck,
  key: string,
  columns: Columns,
  rows: Iterable<object>,
): Promise<void> {
  const name = scratchName();
  try {
    await tableOf(duck, name, columns, rows);
    await putQuery(lake, duck, key, `FROM ${name}`);
  } finally {
    await duck.run(`DROP TABLE IF EXISTS ${name}`);
  }
}

/** An object that was listed has since been replaced or compacted. Listing again puts it right. */
export class VanishedError extends Error {
  override name = "VanishedError";
}

export function downloadAll(lake: Lake, duck: Duck, keys: string[]): Promise<string[]> {
  const download = async (key: string): Promise<string> => {
    const path = join(duck.folder, `${scratchName()}.parquet`);
    if (!(await lake.download(key, path))) throw new VanishedError(`${key} is no longer in the lake.`);
    return path;
  };
  return pMap(keys, download, { concurrency: 8 });
}

/**
 * SQL for the rows of local Parquet files as `columns`, even if there are no files or an older one lacks a column.
 * A column named `file_index` gets each row's file's place in `paths`.
 */
export function parquetRelation(paths: string[], columns: Columns): string {
  const typed = Object.entries(columns).map(([name, type]) => `NULL::${type} AS ${sqlName(name)}`);
  const none = `SELECT ${typed.join(", ")} WHERE false`;
  if (paths.length === 0) return `(${none})`;
  const numbered = "file_index" in columns ? ", file_index" : "";
  const files = `(SELECT *${numbered} FROM read_parquet([${paths.map(sqlText).join(", ")}], union_by_name = true, hive_partitioning = false))`;
  return `(SELECT ${Object.keys(columns).map(sqlName).join(", ")} FROM (${none} UNION ALL BY NAME FROM ${files}))`;
}

export async function lakeRelation(lake: Lake, duck: Duck, keys: string[], columns: Columns): Promise<string> {
  return parquetRelation(await downloadAll(lake, duck, keys), columns);
}
