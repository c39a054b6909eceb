import { type Duck, duckApi } from "../../stores/duck.ts";

const COLUMNS = [
  "source_row",
  "prediction",
  "lower",
  "upper",
  "inputs",
  "mean_fare",
  "pickups",
  "dropoffs",
  "live",
  "weekend",
] as const;
/** The most that a chunk of DuckDB's holds. */
const CHUNK_ROWS = 2048;

/** What scoring found for a run of a file's rows, by column and in the file's order. NaN where a row was not scored. */
export type Results = Record<(typeof COLUMNS)[number], Float64Array>;

export const blankResults = (rows: number): Results =>
  Object.fromEntries(COLUMNS.map((name) => [name, new Float64Array(rows).fill(Number.NaN)])) as Results;

/** Gives the results as a relation, which holds until the next call. */
export async function storeResults(duck: Duck, results: Results): Promise<string> {
  const { DOUBLE, DuckDBDataChunk } = await duckApi();
  await duck.run(`CREATE OR REPLACE TABLE batch_results (${COLUMNS.map((name) => `${name} DOUBLE`).join(", ")})`);
  const types = COLUMNS.map(() => DOUBLE);
  const appender = await duck.connection.createAppender("batch_results");
  try {
    for (let row = 0; row < results.source_row.length; row += CHUNK_ROWS) {
      const columns = COLUMNS.map((name) => results[name].subarray(row, row + CHUNK_ROWS));
      const chunk = DuckDBDataChunk.create(types, columns[0]!.length);
      for (const [column, values] of columns.entries()) chunk.setColumnValues(column, values as unknown as number[]);
      appender.appendDataChunk(chunk);
    }
  } finally {
    appender.closeSync();
  }
  // A file's numbering passes over a line of totals, whose row stays blank.
  return "(FROM batch_results WHERE NOT isnan(source_row))";
}
