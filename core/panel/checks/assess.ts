import type { DayChecks } from "../../kinds/day-summary.ts";
import { DAY, HOUR, parseLocal, type Span } from "../../time/clock.ts";
import { spanOfMonth } from "../../time/months.ts";
import { holds as contains, overlap, sharedSpans } from "../../time/spans.ts";
import { type MonthEntry, type MonthManifest, type TableManifest, UNDATED } from "../manifest.ts";
import type { ReadMonth } from "../watermark/from-months.ts";
import type { Acceptance } from "./accepted.ts";
import { type Day, sumOf } from "./day.ts";
import { heldWhole, mergeHolds } from "./holds.ts";
import { isWhole, judgeDays, PAST_DAYS } from "./judge.ts";

function daysOf(month: MonthManifest, complete: Span[], checks: DayChecks | undefined): Day[] {
  const near = complete.filter((span) => overlap(span, spanOfMonth(month.month)));
  return Object.entries(month.days).map(([date, { quarters, counted, summary }]) => {
    const midnight = parseLocal(date);
    const covered = sharedSpans(near, [{ from: midnight, to: midnight + DAY }]);
    return {
      scales: {},
      filled: {},
      ...summary,
      midnight,
      checks,
      counted,
      rows: sumOf(quarters),
      hourly: Array.from({ length: 24 }, (_, hour) => sumOf(quarters.slice(4 * hour, 4 * hour + 4))),
      hours: sumOf(covered.map(({ from, to }) => (to - from) / HOUR)),
    };
  });
}

/** Whether its last days are held, so that they and the next month's are judged as one run. */
const endsHeld = ({ held = [], stretches }: MonthEntry): boolean =>
  heldWhole(held).some(({ to }) => to >= (stretches.at(-1)?.last ?? 0) - DAY);

/**
 * Works out `held` afresh around a month that has changed: from the month before it, until the days that are judged no
 * longer have any of it in their past. So the cost does not grow with the history.
 */
export async function assessHolds(
  table: TableManifest,
  changed: string,
  read: ReadMonth,
  accepted: Acceptance[],
  checks: DayChecks | undefined,
): Promise<void> {
  const months = Object.keys(table.months).filter((month) => month !== UNDATED);
  const entryAt = (at: number): MonthEntry => table.months[months[at]!]!;
  const daysAt = async (at: number): Promise<Day[]> =>
    daysOf((await read(months[at]!))!, table.watermark.complete, checks);

  const before = months.findLastIndex((month) => month < changed);
  let first = Math.max(0, before);
  while (first > 0 && endsHeld(entryAt(first - 1))) first--;
  const earlier: Day[] = [];
  for (let at = first - 1; at >= 0 && earlier.length < PAST_DAYS; at--) {
    const held = heldWhole(entryAt(at).held ?? []);
    earlier.unshift(
      ...(await daysAt(at)).filter((day) => isWhole(day) && !held.some((span) => contains(span, day.midnight))),
    );
  }

  const days: Day[] = [];
  let settledFrom = spanOfMonth(changed).to;
  for (let last = first; last < months.length; last++) {
    days.push(...(await daysAt(last)));
    const since = days.filter((day) => day.midnight >= settledFrom && isWhole(day)).length;
    if (since <= PAST_DAYS && last < months.length - 1) continue;
    const holds = judgeDays(days, earlier, accepted);
    const was = JSON.stringify(entryAt(last).held ?? []);
    for (let at = first; at <= last; at++)
      entryAt(at).held = mergeHolds(holds.filter(({ from }) => contains(spanOfMonth(months[at]!), from)));
    if (was === JSON.stringify(entryAt(last).held) && !endsHeld(entryAt(last))) return;
    settledFrom = spanOfMonth(months[last]!).to;
  }
}
