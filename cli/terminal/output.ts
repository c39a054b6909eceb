import Table from "cli-table3";
import { aboveLive } from "./live.ts";

export type Cell = string | number | null | undefined;

/** Users' file names and ids reach the terminal as text, never as control sequences. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");

export function print(text = ""): void {
  aboveLive(() => process.stdout.write(`${printable(text)}\n`));
}

export function printJson(document: unknown): void {
  process.stdout.write(`${JSON.stringify(document, null, 2)}\n`);
}

/** Progress and advice: standard error, so that results can be piped. */
export function note(text: string): void {
  aboveLive(() => process.stderr.write(`${printable(text)}\n`));
}

export const counted = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

export function figure(value: number | null | undefined, decimals = 0): string {
  if (value === null || value === undefined || Number.isNaN(value)) return "-";
  return value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

const RULES = "top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid";
const NO_RULES = Object.fromEntries(`${RULES} right right-mid`.split(" ").map((rule) => [rule, ""]));

/** Columns that hold only figures are set to the right. */
export function table(head: string[], rows: Cell[][]): string {
  const cells = rows.map((row) => row.map((cell) => String(cell ?? "-")));
  const layout = new Table({
    head,
    chars: { ...NO_RULES, middle: "  " },
    style: { head: [], border: [], "padding-left": 0, "padding-right": 0 },
    colAligns: head.map((_, column) =>
      cells.every((row) => /^[-+$\d.,% ]*$/.test(row[column] ?? "")) ? "right" : "left",
    ),
  });
  layout.push(...cells);
  return layout.toString().replace(/ +$/gm, "");
}

/** The closing part of a command's help. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  streetcast ${line}`).join("\n")}`;
}
