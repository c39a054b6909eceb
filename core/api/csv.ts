// Runs in browsers too: it imports nothing.

export type Cell = string | number | boolean | null | undefined;

/** A spreadsheet runs a cell that begins like this as a formula, even in quotes, unless it is a plain number. */
export const FORMULA = /^\s*[-+=@]|^[\t\r]/;
export const PLAIN_NUMBER = /^[-+]?\$?[\d.,]+([eE][-+]?\d+)?$/;

export const asText = (text: string): string => (FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text);

function cellOf(value: Cell): string {
  if (typeof value !== "string") return String(value ?? "");
  const text = asText(value);
  // In some countries a spreadsheet splits at semicolons, and what follows one would begin a cell.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvOf<Name extends string>(columns: Name[], rows: Partial<Record<NoInfer<Name>, Cell>>[]): string {
  const lineOf = (cells: Cell[]): string => `${cells.map(cellOf).join(",")}\r\n`;
  return lineOf(columns) + rows.map((row) => lineOf(columns.map((name) => row[name]))).join("");
}
