import type { FileKind } from "../intake/tables.ts";
import type { Duck } from "../stores/duck.ts";
import { DAY, HOUR, type Span } from "../time/clock.ts";
import { daysIn } from "../time/months.ts";
import { holds } from "../time/spans.ts";

/** A run of a file's rows, from its first to its last. It says where the rows are, and not that they are complete. */
export interface Cover extends Span {
  /** When a feed would have reported them, which for a trip is when it ended. */
  reported: Span;
}

interface CoveringFile {
  kind: FileKind;
  covers: Cover[];
}

const LONGEST_SILENCE = 2 * HOUR;

export const REPORTED_SQL = "greatest(pickup_time, dropoff_time)";

/** The runs of a relation of trips, counts or readings. A stray row is a run of its own. */
export async function coversOf(duck: Duck, kind: FileKind, rows: string): Promise<Cover[]> {
  const [time, reported] = kind === "trips" ? ["pickup_time", REPORTED_SQL] : ["time", "time"];
  const hours = await duck.all<Record<"first" | "last" | "firstReport" | "lastReport", number>>(
    `SELECT min(${time}) AS first, max(${time}) AS last, min(${reported}) AS firstReport, max(${reported}) AS lastReport
     FROM ${rows} GROUP BY epoch_ms(${time}) // ${HOUR} ORDER BY first`,
  );
  const runs: Cover[] = [];
  for (const { first, last, firstReport, lastReport } of hours) {
    if (first - (runs.at(-1)?.to ?? -Infinity) > LONGEST_SILENCE)
      runs.push({ from: first, to: first, reported: { from: firstReport, to: firstReport } });
    const run = runs.at(-1)!;
    run.to = last + 1;
    run.reported = { from: Math.min(run.reported.from, firstReport), to: Math.max(run.reported.to, lastReport + 1) };
  }
  return runs;
}

/** The days whose partitions a file has a share in. A trip's drop-off is counted up to a day after its pickup. */
export const daysOf = ({ kind, covers }: CoveringFile): number[] => [
  ...new Set(covers.flatMap(({ from, to }) => daysIn({ from, to: kind === "trips" ? to + DAY : to }))),
];

/**
 * Where a streamed trip is passed over, because a file holds the trips of that time. Both its pickup and its report
 * must lie within one of these, so that a file which was cut by either hides no trip that it lacks.
 */
export const supersededSpans = (files: CoveringFile[]): Cover[] =>
  files.flatMap((file) => (file.kind === "trips" ? file.covers : [])).sort((a, b) => a.from - b.from || a.to - b.to);

export const isSuperseded = (covers: Cover[], pickupTime: number, dropoffTime: number | null): boolean =>
  covers.some((cover) => holds(cover, pickupTime) && holds(cover.reported, Math.max(pickupTime, dropoffTime ?? 0)));
