import { appendFileSync } from "node:fs";
import { figure, print } from "../../cli/terminal/output.ts";

/** Where `npm run bench` collects a benchmark's findings, one JSON line each, so that a crash loses none. */
export const FINDINGS_VARIABLE = "STREETCAST_BENCH_FINDINGS";

export const SMALL = process.argv.includes("--small");

/** Those of a benchmark's cases that its command line names; all, if it names none. */
export function chosen<Case>(cases: Case[], nameOf: (each: Case) => string): Case[] {
  const named = process.argv.slice(2).filter((word) => !word.startsWith("-"));
  return cases.filter((each) => named.length === 0 || named.includes(nameOf(each)));
}

export interface Finding {
  name: string;
  value?: number;
  unit?: string;
  target?: string;
  outcome: "met" | "missed" | "measured" | "agrees" | "disagrees" | "skipped" | "failed";
}

export interface Target {
  atMost?: number;
  atLeast?: number;
  under?: number;
}

export const isBad = ({ outcome }: Finding): boolean => ["missed", "disagrees", "failed"].includes(outcome);

export function shown({ value, unit }: Finding): string {
  if (value === undefined) return "";
  const size = Math.abs(value);
  return `${figure(value, Number.isInteger(value) || size >= 100 ? 0 : size >= 10 ? 2 : 3)} ${unit}`.trim();
}

function report(finding: Finding): void {
  const target = finding.target && `(target: ${finding.target})`;
  const outcome = finding.outcome === "measured" ? "" : finding.outcome;
  print(`${finding.name}: ${[shown(finding), target, outcome].filter(Boolean).join(" ")}`);
  const file = process.env[FINDINGS_VARIABLE];
  if (file) appendFileSync(file, `${JSON.stringify(finding)}\n`);
  if (isBad(finding)) process.exitCode = 1;
}

/** A figure, and whether it meets its target. Targets are set for the full size, so `--small` judges none. */
export function measured(name: string, value: number, unit: string, { atMost, atLeast, under }: Target = {}): void {
  const bounds = [
    { words: "at most", bound: atMost, held: value <= atMost! },
    { words: "at least", bound: atLeast, held: value >= atLeast! },
    { words: "under", bound: under, held: value < under! },
  ].filter(({ bound }) => bound !== undefined);
  const target = bounds.map(({ words, bound }) => `${words} ${figure(bound, Number.isInteger(bound) ? 0 : 2)}`);
  const judged = bounds.length > 0 && !SMALL;
  const outcome = !judged ? "measured" : bounds.every(({ held }) => held) ? "met" : "missed";
  report({ name, value, unit, target: target.join(", ") || undefined, outcome });
}

/** A claim about results, not about speed: it must hold at every size. */
export function checked(claim: string, holds: boolean): void {
  report({ name: claim, outcome: holds ? "agrees" : "disagrees" });
}

export function skipped(reason: string): void {
  report({ name: reason, outcome: "skipped" });
}
