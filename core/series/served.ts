import { randomUUID } from "node:crypto";
import { rm } from "node:fs/promises";
import type { History } from "../panel/history.ts";
import type { PredictionLog } from "../serving/predictor.ts";
import { groupsWithin } from "../stores/batches.ts";
import { type Columns, sqlColumns } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { downloadAll, parquetRelation } from "../stores/parquet.ts";
import { DAY, floorTo, type Span } from "../time/clock.ts";

/** More rows than this tell a day's score nothing new. */
const MOST_ROWS = 500_000;
/** What is on the disk at once. */
const BATCH_BYTES = 64 * 2 ** 20;

export interface LogQuery {
  logs: PredictionLog[];
  columns: Columns;
  /** The days that this touches are the partitions to read. */
  days: Span;
  /** SQL for the logged rows that are wanted. It is applied as each few files are read. */
  where: string;
  /** SQL for the result, in a fixed order, from the relation of one day's wanted rows. Those may hold repeats. */
  select(rows: string): string;
}

/**
 * Reads logged predictions, oldest day first. Where there are more than about `most`, it is the newest days that are
 * read. Neither its listings, its disk nor its memory grow with the log.
 */
export async function readLog<Row>(
  { dataset, duck }: Pick<History, "dataset" | "duck">,
  lake: Lake,
  { logs, columns, days, where, select }: LogQuery,
  most = MOST_ROWS,
): Promise<Row[]> {
  const wanted = `logged_${randomUUID().replaceAll("-", "")}`;
  const found: Row[][] = [];
  let room = most;
  for (let day = floorTo(days.to - 1, DAY); day + DAY > days.from && room > 0; day -= DAY) {
    const listed = await Promise.all(logs.map((log) => lake.list(`${dataset}/${log.folder}/${log.partitionOf(day)}`)));
    const objects = listed.flat().filter(({ key }) => key.endsWith(".parquet"));
    if (objects.length === 0) continue;
    await duck.run(`CREATE TEMP TABLE ${wanted} (${sqlColumns(columns)})`);
    try {
      for (const batch of groupsWithin(objects, BATCH_BYTES, ({ bytes }) => bytes)) {
        if (room <= 0) break;
        const paths = await downloadAll(
          lake,
          duck,
          batch.map(({ key }) => key),
        );
        const added = await duck
          .all<{ Count: number }>(`INSERT INTO ${wanted} FROM ${parquetRelation(paths, columns)} WHERE ${where}`)
          .finally(() => Promise.all(paths.map((path) => rm(path))));
        room -= added[0]!.Count;
      }
      found.unshift(await duck.all<Row>(`${select(wanted)} LIMIT ${most}`));
    } finally {
      await duck.run(`DROP TABLE ${wanted}`);
    }
  }
  return found.flat();
}
