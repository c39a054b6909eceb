import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import readWorkbook from "read-excel-file/node";
import { InputError, messageOf } from "../../errors.ts";
import { formatTime } from "../../time/clock.ts";
import { chooseHeader, csvLine, HEADER_SEARCH_ROWS, stageRows } from "./delimited.ts";
import type { Source, Workspace } from "./source.ts";

function cellText(cell: unknown): string {
  if (!(cell instanceof Date)) return String(cell ?? "");
  // A workbook holds times as fractions of a day, which fall a hair short of the second.
  const time = formatTime(Math.round(cell.getTime() / 1000) * 1000);
  // A time of day alone stands on the spreadsheet's day zero.
  return time < "1904-01-02" ? time.slice(11) : time;
}

/** Reads the sheet that has a known header, with any others that have the same one. */
export async function openWorkbook(work: Workspace, path: string): Promise<Source> {
  const sheets = await readWorkbook(path).catch((error: unknown) => {
    throw new InputError(`the workbook could not be read (${messageOf(error)}). Save it again, or as CSV.`);
  });
  const tops = sheets.map(({ sheet, data }) =>
    data.slice(0, HEADER_SEARCH_ROWS).map((cells, at) => {
      const names = cells.map((cell) => cellText(cell).trim());
      return { sheet, data, at, names: names.slice(0, names.findLastIndex(Boolean) + 1) };
    }),
  );
  const header = chooseHeader(work, tops);
  if (!header?.names.length) throw new InputError("the workbook is empty.");
  const parts = tops.flatMap((top) => top.find(({ names }) => names.join("\n") === header.names.join("\n")) ?? []);
  const unread = sheets.filter(({ sheet, data }) => data.length > 0 && !parts.some((part) => part.sheet === sheet));
  for (const { sheet } of unread) work.warnings.push(`The sheet "${sheet}" has other columns, and was not read.`);
  const rows = join(work.folder, "sheet");
  const lines = parts.flatMap(({ data, at }) => data.slice(at + 1).map((cells) => csvLine(cells.map(cellText))));
  await writeFile(rows, lines.join(""));
  return stageRows(work, rows, header.names, ",");
}
