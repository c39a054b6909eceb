import { mkdtemp, rm } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import type { DuckDBConnection, DuckDBDataChunk, DuckDBDoubleVector, DuckDBValue } from "@duckdb/node-api";

/** An in-memory DuckDB, with a scratch folder that goes when it does. */
export interface Duck extends AsyncDisposable {
  connection: DuckDBConnection;
  folder: string;
  run(sql: string, values?: DuckDBValue[]): Promise<void>;
  /** Runs on a connection of its own, so that other statements need not wait for it. */
  runBeside(sql: string): Promise<void>;
  /** Integers and decimals come back as numbers, and dates and timestamps as milliseconds. */
  all<Row>(sql: string, values?: DuckDBValue[]): Promise<Row[]>;
}

/** Column name to DuckDB type, in order. */
export type Columns = Readonly<Record<string, string>>;

export const sqlText = (text: string): string => `'${text.replaceAll("'", "''")}'`;
export const sqlName = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const sqlTime = (ms: number): string => `epoch_ms(${Math.round(ms)}::BIGINT)`;
export const sqlColumns = (columns: Columns): string =>
  Object.entries(columns)
    .map(([name, type]) => `${sqlName(name)} ${type}`)
    .join(", ");

/** A chunk's column of DOUBLEs, with NaN for null. Many times quicker than taking its rows as objects. */
export function doublesOf(chunk: DuckDBDataChunk, column: number): Float64Array {
  const vector = chunk.getColumnVector(column) as DuckDBDoubleVector;
  const values = new Float64Array(chunk.rowCount);
  for (let row = 0; row < values.length; row++) values[row] = vector.getItem(row) ?? Number.NaN;
  return values;
}

/** Leaves DuckDB no threads of its own until this is disposed of, for when JavaScript needs a core meanwhile. */
export async function onOneThread(duck: Duck): Promise<AsyncDisposable> {
  const [before] = await duck.all<{ threads: number }>("SELECT current_setting('threads') AS threads");
  await duck.run("SET threads = 1");
  return { [Symbol.asyncDispose]: () => duck.run(`SET threads = ${before!.threads}`) };
}

function plain(value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  return value instanceof Date ? value.getTime() : value;
}

/**
 * Loaded on first use, so that a function with no DuckDB layer can still import core. In a split bundle, CommonJS has
 * only its default export.
 */
export const duckApi = async (): Promise<typeof import("@duckdb/node-api")> =>
  (await import("@duckdb/node-api")).default;

/** Under these sizes, a statement is one thread's work. */
export const SMALL = { fileBytes: 20 * 2 ** 20, dailyRows: 30_000 };

/**
 * `isSmall` gives it no threads of its own. With them, a statement's caller spins while one of them does the work, which
 * takes two cores to do the work of one.
 */
export async function openDuck({ memoryMb = 1024, isSmall = false } = {}): Promise<Duck> {
  const { DuckDBInstance } = await duckApi();
  const folder = await mkdtemp(join(tmpdir(), "streetcast-"));
  const instance = await DuckDBInstance.create(":memory:", {
    home_directory: folder,
    extension_directory: folder,
    temp_directory: join(folder, "spill"),
    memory_limit: `${memoryMb}MB`,
    threads: String(isSmall ? 1 : availableParallelism()),
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    // The cache knows a file by its path and its time, and can give the old bytes of one that was just rewritten.
    enable_external_file_cache: "false",
  });
  const connection = await instance.connect();
  await connection.run("SET GLOBAL TimeZone = 'UTC'");
  return {
    connection,
    folder,
    async run(sql, values) {
      await connection.run(sql, values);
    },
    async runBeside(sql) {
      const other = await instance.connect();
      await other.run(sql).finally(() => other.closeSync());
    },
    async all<Row>(sql: string, values?: DuckDBValue[]) {
      const rows: Record<string, unknown>[] = (await connection.runAndReadAll(sql, values)).getRowObjectsJS();
      for (const row of rows) for (const name in row) row[name] = plain(row[name]);
      return rows as Row[];
    },
    async [Symbol.asyncDispose]() {
      connection.closeSync();
      instance.closeSync();
      await rm(folder, { recursive: true, force: true });
    },
  };
}
