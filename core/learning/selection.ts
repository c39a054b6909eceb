// The one-standard-error rule, for a choice made on a few weeks whose days err as wholes.
import type { Examples } from "./examples.ts";

/**
 * Whether `rival`'s absolute error is under that of `standing` by more than a standard error. It is a paired comparison
 * in which each block of time, such as a day, is one observation.
 */
export function isClearlyBetter(
  rival: Float64Array,
  standing: Float64Array,
  { time, actual }: Examples,
  blockLength: number,
): boolean {
  const byBlock = new Map<number, number>();
  for (let row = 0; row < rival.length; row++) {
    const block = Math.floor(time[row]! / blockLength);
    const gain = Math.abs(standing[row]! - actual[row]!) - Math.abs(rival[row]! - actual[row]!);
    byBlock.set(block, (byBlock.get(block) ?? 0) + gain);
  }
  const gains = [...byBlock.values()];
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  return total > Math.sqrt(gains.reduce((sum, gain) => sum + (gain - total / gains.length) ** 2, 0));
}
