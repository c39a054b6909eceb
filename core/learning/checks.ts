import type { TargetModel } from "./model.ts";
import { type Errors, errorOf, type Scores } from "./scores.ts";

export interface Check {
  check: "export" | "baseline" | "champion" | "coverage" | "refit" | "agreement";
  passed: boolean;
  detail: string;
}

// A handful of examples can neither condemn a model nor clear it.
export const FEWEST_EXAMPLES = 30;

export function notWorse(
  check: Check["check"],
  target: string,
  metric: TargetModel["metric"],
  own: Scores,
  other: Errors,
  name: string,
  margin: number,
): Check[] {
  const [ours, theirs] = [errorOf(own, metric), errorOf(other, metric)];
  if (own.examples < FEWEST_EXAMPLES || ours === null || theirs === null) return [];
  const shown = (errors: Errors): string => (errors[metric] ?? errors.mae ?? 0).toFixed(2);
  const detail = `${target}: ${metric.toUpperCase()} ${shown(own)} against ${shown(other)} for ${name}, with ${100 * margin}% allowed`;
  return [{ check, passed: ours <= theirs * (1 + margin) + 1e-9, detail }];
}
