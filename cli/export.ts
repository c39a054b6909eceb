import { createReadStream, existsSync } from "node:fs";
import { dirname, extname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { asText, FORMULA, PLAIN_NUMBER } from "../core/api/csv.ts";
import { InputError } from "../core/errors.ts";
import { type Duck, sqlName, sqlText } from "../core/stores/duck.ts";
import { copyToParquet } from "../core/stores/parquet.ts";

export const ROW_ENDINGS = [".parquet", ".csv", ".json", ".jsonl"];

const asTextSql = (cell: string): string =>
  `if(regexp_matches(${cell}, ${sqlText(FORMULA.source)}) AND NOT regexp_matches(${cell}, ${sqlText(PLAIN_NUMBER.source)}), '''' || ${cell}, ${cell})`;

async function copyToCsv(duck: Duck, query: string, path: string): Promise<void> {
  const columns = await duck.all<{ column_name: string; column_type: string }>(`DESCRIBE ${query}`);
  const cells = columns.map(({ column_name: name, column_type: type }) => {
    const isText = /^(VARCHAR|BLOB|JSON|ENUM)/.test(type);
    return `${isText ? asTextSql(`${sqlName(name)}::VARCHAR`) : sqlName(name)} AS ${sqlName(asText(name))}`;
  });
  await duck.run(`COPY (SELECT ${cells.join(", ")} FROM (${query})) TO ${sqlText(path)} (FORMAT csv, HEADER)`);
}

/** Refuses, before any work is done, a path that `exportRows` could not write. With no `endings`, any will do. */
export function checkOutput(out: string | undefined, { endings = ROW_ENDINGS, inputs = [] as string[] } = {}): void {
  if (out === undefined) return;
  if (inputs.some((path) => resolve(path) === resolve(out)))
    throw new InputError(`${out} is one of the files to read. Write to another.`);
  if (endings.length > 0 && !endings.includes(extname(out).toLowerCase()))
    throw new InputError(`${out} must end in ${endings.join(", ")}.`);
  if (!existsSync(dirname(resolve(out)))) throw new InputError(`The folder of ${out} does not exist.`);
}

/** Writes a query's rows in the format that the path's ending names, or else as Parquet; with no path, as CSV to standard output. */
export async function exportRows(duck: Duck, query: string, out: string | undefined): Promise<void> {
  const path = out === undefined ? join(duck.folder, "export.csv") : resolve(out);
  const ending = extname(path).toLowerCase();
  if (ending === ".csv") await copyToCsv(duck, query, path);
  else if (ending.startsWith(".json"))
    await duck.run(`COPY (${query}) TO ${sqlText(path)} (FORMAT json, ARRAY ${ending === ".json"})`);
  else await copyToParquet(duck, query, path);
  if (out === undefined) await pipeline(createReadStream(path), process.stdout, { end: false });
}
