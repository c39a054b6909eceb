import { tableFor } from "../../kinds/index.ts";
import { ceilTo, DAY, floorTo, parseLocal, QUARTER_HOUR, type Span } from "../../time/clock.ts";
import { holds, mergeSpans, sharedSpans } from "../../time/spans.ts";
import type { History } from "../history.ts";
import { PICKUP_TABLE } from "./declarations.ts";

/** What tells a window with no trips from a window that nothing is known of. */
export interface Coverage {
  /** The time that files cover completely. */
  filed: Span[];
  /** The quarter hours in which a trip began anywhere in the data set. */
  busy: { has(quarter: number): boolean };
}

export const isWithin = (spans: Span[], time: number): boolean => spans.some((span) => holds(span, time));

/** The time within a span that is complete, on the days that files reach. */
export async function filedSpans(history: History, span: Span): Promise<Span[]> {
  const files = await history.datedFiles({ from: floorTo(span.from, DAY), to: ceilTo(span.to, DAY) });
  const days = files.flatMap(({ kind, first, last }) =>
    tableFor([kind]) !== history.table
      ? []
      : { from: floorTo(parseLocal(first!), DAY), to: floorTo(parseLocal(last!), DAY) + DAY },
  );
  return sharedSpans(sharedSpans(mergeSpans(days), [span]), history.watermark().complete);
}

/**
 * Whether the look-ups of a pickup whose last window closed at `end` are live. Files must cover the whole hour. A
 * stream never says that it is complete, so it counts while it has carried a trip of that hour. Each hour is judged
 * alone, which is why a stray event from the far future changes nothing else.
 */
export function isLive({ filed, busy }: Coverage, end: number): boolean {
  let complete = true;
  for (let quarter = end - PICKUP_TABLE.length; quarter < end; quarter += QUARTER_HOUR) {
    if (isWithin(filed, quarter)) continue;
    if (busy.has(quarter)) return true;
    complete = false;
  }
  return complete;
}
