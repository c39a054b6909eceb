import type { Source, SourceColumn } from "../intake/formats/source.ts";
import { isEmpty, parseNumber } from "../intake/values/numbers.ts";
import { wordsOf } from "../intake/values/units.ts";
import type { Duck } from "../stores/duck.ts";

/** A column's values in the sampled rows, and what they look like. */
export interface Column {
  source: SourceColumn;
  position: number;
  /** As a mapping names it. */
  name: string;
  words: string;
  /** One for each row: undefined or NaN where it is empty. */
  texts: (string | undefined)[];
  numbers: number[];
  /** The share of rows that have a value. */
  filled: number;
  distinct: Set<string>;
  isNumber: boolean;
  isWhole: boolean;
}

export interface Sample {
  columns: Column[];
  rows: number;
  /** Of the whole file, since a sample cannot show what repeats: its rows, and the combinations of some columns' values. */
  total: number;
  combinations(...columns: Column[]): Promise<number>;
  /** The different values that these columns take together, in the file's first rows. */
  firstValues(columns: Column[]): Promise<string[][]>;
}

const MOST_ROWS = 5000;
const MOST_CELLS = 500_000;
const FIRST_ROWS = 200_000;

/** The share of values for which a test holds; 0 if there are none. */
export const shareOf = <Value>(values: Value[], holds: (value: Value, at: number) => unknown): number =>
  values.filter(holds).length / (values.length || 1);

export const finite = (values: number[]): number[] => values.filter(Number.isFinite);
export const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** NaN if there are no values. */
export function quantile(values: number[], share: number): number {
  const sorted = finite(values).sort((a, b) => a - b);
  return sorted[Math.round(share * (sorted.length - 1))] ?? Number.NaN;
}

function profile(source: SourceColumn, position: number, cells: (string | null)[], semicolons: boolean): Column {
  const texts = cells.map((cell) => (isEmpty(cell) ? undefined : cell!.trim()));
  const given = texts.filter((text) => text !== undefined);
  const dotted = given.filter((text) => text.includes("."));
  const hasThousands =
    semicolons && dotted.length < given.length && dotted.every((text) => /^[1-9]\d{0,2}(\.\d{3})+$/.test(text));
  const hasDecimalCommas = given.some((text) => /,(\d\d?|\d{4,})$/.test(text));
  const mark = (hasThousands && dotted.length > 0) || hasDecimalCommas ? "," : ".";
  const numbers = texts.map((text) => parseNumber(text, mark) ?? Number.NaN);
  const isNumber = given.length > 0 && finite(numbers).length >= 0.9 * given.length;
  const name = /[\p{L}\p{N}]/u.test(source.name) ? source.name : `column${position + 1}`;
  return {
    ...{ source, position, name, words: wordsOf(name), texts, numbers, isNumber },
    filled: given.length / (texts.length || 1),
    distinct: new Set(given),
    isWhole: isNumber && shareOf(finite(numbers), Number.isInteger) >= 0.98,
  };
}

/** Rows from all through a table, in its own order. The same file always gives the same ones. */
export async function sampleOf(duck: Duck, source: Source): Promise<Sample> {
  const from = `${source.from} WHERE flaw IS NULL`;
  const count = async (what: string): Promise<number> =>
    (await duck.all<{ found: number }>(`SELECT count(${what}) AS found FROM ${from}`))[0]!.found;
  const textsOf = (columns: SourceColumn[]): string => `[${columns.map(({ id }) => `${id}::VARCHAR`).join(", ")}]`;
  const total = await count("*");
  const stride = Math.ceil(total / Math.min(MOST_ROWS, Math.max(500, MOST_CELLS / source.columns.length))) || 1;
  const rows = await duck.all<{ cells: (string | null)[] }>(
    `SELECT ${textsOf(source.columns)} AS cells FROM ${from} AND hash(source_row) % ${stride} = 0 ORDER BY source_row`,
  );
  const cellsAt = (position: number): (string | null)[] => rows.map(({ cells }) => cells[position] ?? null);
  return {
    columns: source.columns.map((column, at) => profile(column, at, cellsAt(at), source.semicolons ?? false)),
    rows: rows.length,
    total,
    combinations: (...columns) => count(`DISTINCT hash(${columns.map((column) => column.source.id).join(", ")})`),
    async firstValues(columns) {
      const found = await duck.all<{ cells: (string | null)[] }>(
        `SELECT DISTINCT ${textsOf(columns.map((column) => column.source))} AS cells FROM ${from} AND source_row <= ${FIRST_ROWS}`,
      );
      return found.map(({ cells }) => cells.map((cell) => cell ?? ""));
    },
  };
}
