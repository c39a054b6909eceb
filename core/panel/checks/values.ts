// The checks of a day's amounts, speeds and empty values.
import { type DataCheck, type Day, FEWEST_DAYS, type Finding, medianOf, robustDeviation } from "./day.ts";

// Under the 1.61 of miles to kilometres, and over a change of tariff.
const SCALE = {
  ratio: 1.45,
  deviations: 6,
  /** Four standard errors of the logarithm of a median of `n` trips are about this over `sqrt(n)`. */
  sampling: 4.4,
};
/** Over years, prices can treble. */
export const SCALE_AFTER_A_GAP = 5;

const valuesOf = (past: Day[], field: "scales" | "filled", name: string): number[] =>
  past.flatMap((day) => (day.counted ? [] : (day[field][name] ?? [])));

/** The log of each ratio is held against `ratio`, and against how much the days have varied. */
export function changedScale(day: Day, past: Day[], ratio = SCALE.ratio, fewest = FEWEST_DAYS): Finding | undefined {
  for (const [name, { say, steady }] of Object.entries(day.checks?.scales ?? {})) {
    const [seen, before] = [day.scales[name], valuesOf(past, "scales", name).filter((value) => value > 0)];
    if (seen === undefined || before.length < fewest) continue;
    const usual = medianOf(before);
    const deviation = robustDeviation(before.map((value) => Math.log(value / usual)));
    // A night's trips are not a day's.
    const least = day.hours < 12 && !steady ? Math.max(3, ratio) : ratio;
    const byChance = steady ? 0 : SCALE.sampling / Math.sqrt(Math.max(1, day.rows));
    const limit = Math.max(Math.log(least), SCALE.deviations * deviation, byChance);
    if (seen > 0 && Math.abs(Math.log(seen / usual)) <= limit) continue;
    const cause = seen > 0 ? "Is it in another unit?" : "Are its values all zero?";
    return {
      check: "scale",
      reason: `${say(seen.toFixed(2))}, where about ${usual.toFixed(2)} was expected. ${cause}`,
    };
  }
  return undefined;
}

export const emptyValues: DataCheck = (day, past) => {
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  for (const [name, have] of day.counted ? [] : Object.entries(day.checks?.filled ?? {})) {
    const [seen, before] = [day.filled[name], valuesOf(past, "filled", name)];
    if (seen === undefined || before.length < FEWEST_DAYS) continue;
    const usual = medianOf(before);
    if (usual >= 0.5 && seen < Math.min(...before) / 2)
      return { check: "empty", reason: `${percent(seen)} of ${have}, where about ${percent(usual)} was expected.` };
  }
  return undefined;
};

/** A few stuck sensors are held alone. This is for a feed that has frozen. */
export const frozenFeed: DataCheck = (day, past) => {
  const isFrozen = ({ stuck = [], sensors = 1 }: Day): boolean => stuck.length > sensors / 2;
  if (!isFrozen(day) || past.length < FEWEST_DAYS || past.some(isFrozen)) return undefined;
  return {
    check: "stuck",
    reason: `${day.stuck!.length} of ${day.sensors} sensors gave one unchanging speed, where speeds were expected to vary.`,
  };
};

export function stuckSensors({ stuck = [], sensors = 0 }: Day): Finding[] {
  if (stuck.length === 0 || stuck.length > sensors / 2) return [];
  const more = stuck.length > 3 ? ` and ${stuck.length - 3} more` : "";
  const which = `${stuck.length > 1 ? "Sensors" : "Sensor"} ${stuck.slice(0, 3).join(", ")}${more}`;
  const reason = `${which} gave one speed for 12 hours or more, where it was expected to vary. The other sensors count.`;
  return [{ check: "stuck", reason }];
}
