import { followUp } from "../../core/panel/follow-up.ts";
import type { PanelTable } from "../../core/panel/history.ts";
import { markDays } from "../../core/panel/pending.ts";
import { admitEvents } from "../../core/panel/record/events.ts";
import { FOLDERS, partitionOf } from "../../core/predictors/speed/served.ts";
import { readAliases } from "../../core/registry/aliases.ts";
import { openDuck, sqlTime } from "../../core/stores/duck.ts";
import { dayPartition, lakePaths } from "../../core/stores/lake-paths.ts";
import { putQuery } from "../../core/stores/parquet.ts";
import { DAY, floorTo, HOUR, type Span } from "../../core/time/clock.ts";
import { daysIn, monthsIn, spanOfMonth } from "../../core/time/months.ts";
import { readingsSql, speedRecordsSql, tripsSql } from "./rows.ts";
import type { LimitedStack } from "./stack.ts";

export interface Feed {
  dataset: string;
  table: PanelTable;
  /** Sensors, or trips a day. */
  size: number;
  predictors: string[];
}

/** A file for each month, read by the real ingest. */
export async function dropReadings(stack: LimitedStack, { size }: Feed, span: Span): Promise<void> {
  for (const month of monthsIn(span)) {
    const { from, to } = spanOfMonth(month);
    const rows = readingsSql(size, { from: Math.max(from, span.from), to: Math.min(to, span.to) });
    const key = `readings_${month}.parquet`;
    await using duck = await openDuck();
    await stack.directly(({ stores }) =>
      putQuery(stores.drop, duck, key, `SELECT sensor_id, timestamp, speed FROM (${rows})`),
    );
    await stack.ingest();
  }
}

/**
 * Leaves in the lake what a stream would have, an object for each `every`, since sending it all would take as long as
 * it does in life. A trip that had not ended by the span's end is left for the stream.
 */
export function layStream(
  stack: LimitedStack,
  { dataset, table, size }: Feed,
  span: Span,
  every = HOUR,
): Promise<void> {
  return stack.directly(async (context) => {
    const { stores } = context;
    await using duck = await openDuck();
    const version = (await readAliases(stores.catalog, { dataset, predictor: "speed" }))?.prod;
    const reported = `dropoff_time >= ${sqlTime(span.from)} AND dropoff_time < ${sqlTime(span.to)}`;
    for (let from = span.from - (table === "trips" ? HOUR : 0); from < span.to; from = floorTo(from, every) + every) {
      const own = { from, to: Math.min(floorTo(from, every) + every, span.to) };
      const rows = table === "trips" ? `FROM (${tripsSql(size, own)}) WHERE ${reported}` : readingsSql(size, own);
      const [day, name] = [floorTo(from, DAY), `${span.from}-${from}.parquet`];
      await putQuery(stores.lake, duck, lakePaths.streamed(dataset, table) + dayPartition(day) + name, rows);
      if (version)
        await putQuery(
          stores.lake,
          duck,
          `${dataset}/${FOLDERS.public}/${partitionOf(day)}${name}`,
          speedRecordsSql(rows, version),
        );
    }
    await markDays(stores.catalog, dataset, table, daysIn({ from: span.from - HOUR, to: span.to }));
    await admitEvents(context, dataset, table, table === "trips" ? "tlc" : null);
    await followUp(stores, { dataset, table }, [span.to - 1]);
  });
}

/** Sends events through the stream's real function, and runs the jobs of that hour. Gives the jobs' processor seconds. */
export async function liveHour(
  stack: LimitedStack,
  { dataset, table, size }: Feed,
  span: Span,
  label: string,
): Promise<number> {
  await stack.run("Stream", table === "trips" ? "trips" : "speed", { size, span });
  await stack.run(`${label}: panel, publishing, monitoring`, "jobs", { job: "streamed", dataset, table });
  await stack.run(`${label}: compaction`, "jobs", { job: "maintenance", dataset });
  return stack.costs.slice(-2).reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0);
}
