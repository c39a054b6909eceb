import type { DuckDBValue } from "@duckdb/node-api";
import { type Duck, duckApi } from "../../stores/duck.ts";

type SqlType = "VARCHAR" | "DOUBLE";

const PREFIX = "row_function_";
let registered = 0;

export const callsRowFunction = (sql: string): boolean => sql.includes(PREFIX);

/** Lets SQL call a function that SQL cannot express, and gives its name there. A NULL argument gives NULL. */
export async function rowFunction<Values extends DuckDBValue[]>(
  duck: Duck,
  takes: SqlType[],
  gives: SqlType,
  compute: (...values: Values) => string | number | undefined,
): Promise<string> {
  const api = await duckApi();
  const name = `${PREFIX}${registered++}`;
  duck.connection.registerScalarFunction(
    api.DuckDBScalarFunction.create({
      name,
      parameterTypes: takes.map((type) => api[type]),
      returnType: api[gives],
      specialHandling: true,
      mainFunction(_, input, output) {
        const columns = takes.map((_, at) => input.getColumnVector(at));
        for (let row = 0, rows = input.rowCount; row < rows; row++) {
          const values = columns.map((column) => column.getItem(row));
          output.setItem(row, values.includes(null) ? null : (compute(...(values as Values)) ?? null));
        }
        output.flush();
      },
    }),
  );
  return name;
}
