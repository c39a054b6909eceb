import type { FileKind } from "../intake/tables.ts";
import { findKind } from "../kinds/index.ts";
import { type Kind, reachOf, reportedSql } from "../kinds/kind.ts";
import type { Duck } from "../stores/duck.ts";
import { HOUR, type Span } from "../time/clock.ts";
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

/** The runs of a relation of clean rows. A stray row is a run of its own. */
export async function coversOf(duck: Duck, kind: Kind, rows: string): Promise<Cover[]> {
  const [time, reported] = [kind.time, reportedSql(kind)];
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

/** The days whose partitions a file has a share in. */
export const daysOf = ({ kind, covers }: CoveringFile): number[] => [
  ...new Set(covers.flatMap(({ from, to }) => daysIn({ from, to: to + reachOf(findKind(kind)!) }))),
];

/**
 * Where a streamed row is passed over, because a file holds the rows of that time. Both its time and its report
 * must lie within one of these, so that a file which was cut by either hides no row that it lacks.
 */
export const supersededSpans = ({ name }: Kind, files: CoveringFile[]): Cover[] =>
  files.flatMap((file) => (file.kind === name ? file.covers : [])).sort((a, b) => a.from - b.from || a.to - b.to);

export const isSuperseded = (covers: Cover[], time: number, end: number | null): boolean =>
  covers.some((cover) => holds(cover, time) && holds(cover.reported, Math.max(time, end ?? 0)));
