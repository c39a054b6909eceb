import * as z from "zod";
import { findKind } from "../../kinds/index.ts";
import type { FileRecord } from "../../panel/files.ts";
import { countedOnce } from "../../panel/files.ts";
import type { SourceFile } from "../../panel/history.ts";
import { formatDate, parseLocal, type Span } from "../../time/clock.ts";
import { mergeSpans, overlap, sharedSpans } from "../../time/spans.ts";

export const fileView = z.object({
  key: z.string(),
  state: z
    .enum(["read", "duplicate", "refused", "waiting", "held"])
    .describe(
      "A duplicate has another file's bytes, which count once. A waiting file needs shapes. A held one contradicts its data set's record.",
    ),
  message: z.string().nullable(),
  kind: z.string().nullable(),
  dataset: z.string().nullable(),
  rows_read: z.number(),
  rows_kept: z.number(),
  set_aside: z.record(z.string(), z.number()).describe("Reason to count."),
  first: z.string().nullable(),
  last: z.string().nullable(),
  warnings: z.array(z.string()),
  read_at: z.string(),
});

export type FileView = z.infer<typeof fileView>;

const reachOf = ({ first, last }: SourceFile): Span[] =>
  first && last ? [{ from: parseLocal(first), to: parseLocal(last) }] : [];
const MOST_NAMED = 3;

function overlapWarnings(counted: SourceFile[]): Map<string, string[]> {
  const warnings = new Map<string, string[]>();
  const timed = counted.map((file) => ({ file, reach: reachOf(file)[0] })).filter(({ reach }) => reach);
  for (const { file, reach } of timed) {
    const others = timed.filter(
      (other) =>
        other.file !== file &&
        other.file.dataset === file.dataset &&
        other.reach!.from < reach!.to &&
        reach!.from < other.reach!.to,
    );
    const found = others.flatMap(({ file: other }) => {
      // Files that were cut by drop-off time share some pickup times, and no trips.
      const shared = mergeSpans(
        file.covers.flatMap((own) =>
          other.covers.flatMap((theirs) =>
            !overlap(own.reported, theirs.reported) ? [] : sharedSpans([own], [theirs]),
          ),
        ),
      );
      if (shared.length === 0) return [];
      const effect = findKind(file.kind)?.reduce
        ? "The rows of both count: delete one if they are the same trips."
        : "Where both give one reading, the later file's counts.";
      return [
        `It covers the same days as ${other.key} (${formatDate(shared[0]!.from)} to ${formatDate(shared.at(-1)!.to - 1)}). ${effect}`,
      ];
    });
    warnings.set(file.key, found.slice(0, MOST_NAMED));
  }
  return warnings;
}

/** What became of each file, with what can be told only by looking at them together. */
export function viewFiles(records: FileRecord[]): FileView[] {
  const counted = countedOnce(records.flatMap(({ source }) => source ?? []));
  const overlaps = overlapWarnings(counted);
  const counts = new Set(counted);
  return records.flatMap(({ key, state, message, source, awaits, at }) => {
    if (state === "deleted") return [];
    const original =
      source && !counts.has(source)
        ? counted.find(({ sha256, dataset }) => sha256 === source.sha256 && dataset === source.dataset)
        : undefined;
    const repeats = original ? [`It has the same bytes as ${original.key}, and they count once.`] : [];
    return {
      key,
      state: original && state === "read" ? "duplicate" : state,
      message: message ?? repeats[0] ?? null,
      kind: source?.kind ?? null,
      dataset: source?.dataset ?? (state === "held" ? awaits!.dataset : null),
      rows_read: source?.rows_read ?? 0,
      rows_kept: source?.rows_kept ?? 0,
      set_aside: source?.set_aside ?? {},
      first: source?.first ?? null,
      last: source?.last ?? null,
      warnings: [...(source?.warnings ?? []), ...repeats, ...(overlaps.get(key) ?? [])],
      read_at: new Date(at).toISOString(),
    };
  });
}
