// npm run tune -- PREDICTOR FILE NAME: moves each number of one constant down and up, and scores every trial.
// Trials end where the scored part of docs/benchmarks.md begins. Nothing is written: edit the source, and run it again.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { figure, note, print, table } from "../../cli/terminal/output.ts";
import { BACKTESTS, filesOf } from "../harness/backtests.ts";
import { movedBy, numbersOf } from "./source-numbers.ts";
import type { Trial, TrialResult } from "./trial.ts";

const program = new Command("npm run tune --")
  .argument("<predictor>", Object.keys(BACKTESTS).join(", "))
  .argument("<file>", "a source file, such as core/predictors/forecast/level.ts")
  .argument("<name>", "a constant or a function that it declares, such as LEVEL")
  .option("--only <pattern>", "the numbers to try, by the text before them, such as sharpness", "")
  .option("--factor <factor>", "how far to move each", Number, 1.5)
  .parse();
const [predictor, file, name] = program.args as [string, string, string];
const { only, factor } = program.opts<{ only: string; factor: number }>();
const backtest = BACKTESTS[predictor] ?? program.error(`No backtest is named "${predictor}".`);
if (filesOf(backtest).length === 0) program.error("The real data is absent: set STREETCAST_REAL_DATA.");
const source = readFileSync(file, "utf8");
const numbers = numbersOf(source, name).filter(({ label }) => new RegExp(only).test(label));
if (numbers.length === 0) program.error(`${file} has no such numbers under ${name}.`);

function score(changed: string): TrialResult {
  const input = JSON.stringify({ predictor, path: resolve(file), source: changed } satisfies Trial);
  return JSON.parse(String(execFileSync(process.execPath, [join(import.meta.dirname, "trial.ts")], { input })));
}

note(`${1 + 2 * numbers.length} backtests, scored from ${backtest.tunedFrom} up to ${backtest.from}`);
const now = score(source);
const rows = [["as it stands", "", "", figure(now.seconds)]];
for (const { label, start, end, value } of numbers) {
  for (const moved of [movedBy(value, 1 / factor), movedBy(value, factor)]) {
    const { errors, seconds } = score(source.slice(0, start) + moved + source.slice(end));
    const change = errors.reduce((sum, error, at) => sum + error / now.errors[at]!, 0) / errors.length - 1;
    rows.push([label, `${value} to ${moved}`, figure(100 * change, 2), figure(seconds)]);
    note(rows.at(-1)!.join("  "));
  }
}
print(table(["number", "moved", "change in error %", "seconds"], rows));
