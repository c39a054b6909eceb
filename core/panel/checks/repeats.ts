import type { Repeat } from "../../kinds/day-summary.ts";
import type { Cells } from "../../kinds/kind.ts";
import type { Duck } from "../../stores/duck.ts";
import { DAY } from "../../time/clock.ts";
import type { SourceFile } from "../history.ts";

// Two files can agree on a few small counts by chance.
const FEWEST_BUCKETS = 10;

/**
 * By midnight: the files whose numbers of rows on that day are an earlier file's, in every place and quarter hour. `shares` has
 * the files' buckets, with `source` and `arrival`.
 */
export async function findRepeats(
  duck: Duck,
  { series, rows }: Cells,
  shares: string,
  files: SourceFile[],
): Promise<Map<number, Repeat[]>> {
  if (files.length < 2) return new Map();
  const found = await duck.all<{ day: number; source: string; original: string }>(
    `SELECT day, source, first(source) OVER (PARTITION BY day, mark ORDER BY arrival) AS original
     FROM (SELECT epoch_ms(time) // ${DAY} * ${DAY} AS day, source, min(arrival) AS arrival, sum(hash(${series}, time, ${rows})) AS mark
       FROM ${shares} WHERE ${rows} > 0 GROUP BY ALL HAVING count(*) >= ${FEWEST_BUCKETS})
     QUALIFY source <> original ORDER BY day, arrival`,
  );
  const keyOf = (source: string): string => files.find(({ id }) => id === source)!.key;
  return new Map(
    [...Map.groupBy(found, ({ day }) => day)].map(([day, own]) => [
      day,
      own.map(({ source, original }) => ({ source, file: keyOf(source), of: keyOf(original) })),
    ]),
  );
}
