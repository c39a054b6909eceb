import type { Predicted } from "../learning/model.ts";

const LIMITS = { least: 0.75, most: 3 };
// With this many examples the factor moves half of the way that they point.
const HALF_WAY_EXAMPLES = 300;
// Coverage this near the level is left alone.
const NEAR_ENOUGH = 0.015;

/** The next factor on a model's intervals, from how the ones that it gave with `factor` turned out. */
export function nextConformalFactor(factor: number, outcomes: Predicted[], level: number): number {
  // How far each interval would have had to stretch, or could have shrunk, to just hold its actual value.
  const stretches: number[] = [];
  for (const { targetModel, examples, estimates } of outcomes) {
    for (let row = 0; row < examples.count; row++) {
      if (targetModel.judged && !targetModel.judged(examples, row)) continue;
      const miss = examples.actual[row]! - estimates.point[row]!;
      const reach = (miss < 0 ? estimates.lower[row]! : estimates.upper[row]!) - estimates.point[row]!;
      stretches.push(miss === 0 ? 0 : Math.abs(miss / reach));
    }
  }
  const covered = stretches.filter((stretch) => stretch <= 1).length / stretches.length;
  if (stretches.length === 0 || Math.abs(covered - level) <= NEAR_ENOUGH) return factor;
  const needed = Math.min(
    LIMITS.most,
    Math.max(0.5, Float64Array.from(stretches).sort()[Math.ceil(level * stretches.length) - 1]!),
  );
  const next = factor * needed ** (stretches.length / (stretches.length + HALF_WAY_EXAMPLES));
  return Number(Math.min(LIMITS.most, Math.max(LIMITS.least, next)).toFixed(3));
}
