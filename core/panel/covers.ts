import type { FileKind } from "../intake/tables.ts";
import type { Duck } from "../stores/duck.ts";
import { DAY, HOUR, parseLocal, type Span } from "../time/clock.ts";
import { daysIn } from "../time/months.ts";
import { holds, mergeSpans } from "../time/spans.ts";

/** A run of a file's rows, from its first to its last. It says where the rows are, and not that they are complete. */
export interface Cover extends Span {
  /** When a feed would have reported them, which for a trip is when it ended. Files read in format 1 lack it. */
  reported?: Span;
}

interface CoveringFile {
  kind: FileKind;
  covers: Cover[];
  first: string | null;
  last: string | null;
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
  const runs: Required<Cover>[] = [];
  for (const { first, last, firstReport, lastReport } of hours) {
    if (first - (runs.at(-1)?.to ?? -Infinity) > LONGEST_SILENCE)
      runs.push({ from: first, to: first, reported: { from: firstReport, to: firstReport } });
    const run = runs.at(-1)!;
    run.to = last + 1;
    run.reported = { from: Math.min(run.reported.from, firstReport), to: Math.max(run.reported.to, lastReport + 1) };
  }
  return runs;
}

/** Its buckets have no `under_way` sums either. */
export const isFormat1 = ({ kind, covers }: CoveringFile): boolean => kind === "trips" && !covers[0]?.reported;

/** A file's runs. In format 1, `covers` held only its whole hours, and nothing for readings. */
export function runsIn(file: CoveringFile): Cover[] {
  const { covers, first, last } = file;
  if (!first || !last) return [];
  if (covers[0]?.reported) return covers;
  const [start, end] = [parseLocal(first), parseLocal(last) + 1000];
  return mergeSpans([
    ...covers,
    { from: start, to: covers[0]?.from ?? end },
    { from: covers.at(-1)?.to ?? start, to: end },
  ]);
}

/** The days whose partitions a file has a share in. A trip's drop-off is counted up to a day after its pickup. */
export function daysOf(file: CoveringFile): number[] {
  const { kind, first, last } = file;
  if (!first || !last) return [];
  // The whole hours of format 1 leave out stray rows.
  const runs = file.covers[0]?.reported ? file.covers : [{ from: parseLocal(first), to: parseLocal(last) + 1000 }];
  return [...new Set(runs.flatMap(({ from, to }) => daysIn({ from, to: kind === "trips" ? to + DAY : to })))];
}

/**
 * Where a streamed trip is passed over, because a file holds the trips of that time. Both its pickup and its report
 * must lie within one of these, so that a file which was cut by either hides no trip that it lacks.
 */
export const supersededSpans = (files: CoveringFile[]): Cover[] =>
  files.flatMap((file) => (file.kind === "trips" ? runsIn(file) : [])).sort((a, b) => a.from - b.from || a.to - b.to);

export const isSuperseded = (covers: Cover[], pickupTime: number, dropoffTime: number | null): boolean =>
  covers.some(
    (cover) =>
      holds(cover, pickupTime) && (!cover.reported || holds(cover.reported, Math.max(pickupTime, dropoffTime ?? 0))),
  );
