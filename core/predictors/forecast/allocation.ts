import { noiseOf } from "./level.ts";
import { sumOf } from "./vectors.ts";

// A Poisson count's median lies this far under its mean.
const SKEW = 1 / 6;
const BISECTIONS = 12;

/**
 * Allocates a borough's expected trips to its zones as whole trips, giving every zone the same quantile of its own
 * count. That has the least absolute error of any split with this total. Each zone's median would have less still, but
 * most zones' median is zero, and the borough would come out far too low.
 */
export function allocateTrips(expected: Float64Array): Float64Array {
  const total = sumOf(expected);
  const noises = expected.map((mean) => (mean > 0 ? Math.sqrt(noiseOf(mean) ** 2 - noiseOf(0) ** 2) : 0));
  const at = (quantile: number): Float64Array => {
    const counts = new Float64Array(expected.length);
    for (let zone = 0; zone < counts.length; zone++) {
      counts[zone] = Math.max(0, Math.round(expected[zone]! + quantile * noises[zone]! - SKEW));
    }
    return counts;
  };
  let [low, high] = [-4, 4];
  // So few trips are expected that no zone comes near a whole one.
  if (sumOf(at(high)) <= total) return expected;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (sumOf(at(middle)) > total) high = middle;
    else low = middle;
  }
  const [under, over] = [at(low), at(high)];
  const share = (total - sumOf(under)) / (sumOf(over) - sumOf(under));
  return under.map((count, zone) => count + share * (over[zone]! - count));
}

/** Takes revenue from the zones that were left without trips, and keeps the borough's total. */
export function allocateRevenue(expected: Float64Array, trips: Float64Array): Float64Array {
  const kept = expected.map((revenue, zone) => revenue * Math.min(1, trips[zone]!));
  const [total, keptTotal] = [sumOf(expected), sumOf(kept)];
  return keptTotal > 0 ? kept.map((revenue) => (revenue * total) / keptTotal) : kept;
}
