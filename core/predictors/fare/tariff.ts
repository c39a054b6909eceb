/** A day's fares over their routes' median fares, as a logarithm. */
export interface DayLevel {
  day: number;
  level: number;
}

/** From this day on, the same trip costs `factor` times as much. */
export interface TariffChange {
  day: number;
  factor: number;
}

// Traffic and holidays move New York's level by up to 5% from one fortnight to the next.
const SMALLEST_CHANGE = Math.log(1.1);
const STANDARD_ERRORS = 5;
const DAYS_COMPARED = 14;
const FEWEST = { before: 7, after: 3 };

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const squares = (values: number[]): number => values.reduce((sum, value) => sum + (value - mean(values)) ** 2, 0);

function stepAt(days: DayLevel[], at: number): { at: number; size: number; weight: number; errors: number } {
  const before = days.slice(Math.max(0, at - DAYS_COMPARED), at).map(({ level }) => level);
  const after = days.slice(at, at + DAYS_COMPARED).map(({ level }) => level);
  const size = mean(after) - mean(before);
  const weight = Math.abs(size) / Math.sqrt(1 / before.length + 1 / after.length);
  const noise = Math.sqrt((squares(before) + squares(after)) / (before.length + after.length - 2));
  return { at, size, weight, errors: weight / noise };
}

/** Change points in the level of fares, by binary segmentation, in order. `days` are in order, and may have gaps. */
export function tariffChanges(days: DayLevel[]): TariffChange[] {
  const [clearest] = days
    .map((_, at) => at)
    .filter((at) => at >= FEWEST.before && at <= days.length - FEWEST.after)
    .map((at) => stepAt(days, at))
    .filter(({ size, errors }) => Math.abs(size) >= SMALLEST_CHANGE && errors >= STANDARD_ERRORS)
    .sort((a, b) => b.errors - a.errors);
  if (!clearest) return [];
  const { at, size } = clearest;
  return [
    ...tariffChanges(days.slice(0, at)),
    { day: days[at]!.day, factor: Math.exp(size) },
    ...tariffChanges(days.slice(at)),
  ];
}
