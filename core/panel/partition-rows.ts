import type { Repeat } from "../kinds/day-summary.ts";
import { kindNamed, type PanelTable } from "../kinds/index.ts";
import { eventColumnsOf, type Kind, type Reduction, reachOf, reportedSql } from "../kinds/kind.ts";
import { sqlColumns, sqlName, sqlTime } from "../stores/duck.ts";
import { DAY, formatDate, formatMonth } from "../time/clock.ts";
import { exceptSql } from "./checks/holds.ts";
import { findRepeats } from "./checks/repeats.ts";
import { daysOf, supersededSpans } from "./covers.ts";
import type { Part, SourceFile } from "./history.ts";
import { eventsOnceSql, onceEachSql, type Sources } from "./sources.ts";
import { addedUpSql, reducedSql } from "./sums.ts";

/** What some days of one month are made from. */
export interface Inputs {
  days: number[];
  /** Those that count, in order of arrival. */
  files: SourceFile[];
  streamedOn(day: number): string[];
}

export interface Built {
  /** SQL for the days' rows. */
  rows: string;
  /** The days on which an event stands more than once in the lake. */
  repeated: Set<number>;
  /** By day: the files whose shares were left out, because they are another's. */
  repeats?: Map<number, Repeat[]>;
}

export const onDaysSql = (days: number[]): string =>
  `time::DATE IN (${days.map((day) => `DATE '${formatDate(day)}'`).join(", ")})`;

const touching = ({ days, files }: Inputs): SourceFile[] =>
  files.filter((file) => daysOf(file).some((day) => days.includes(day)));

/** Adds up the shares of files and of the stream. Events are counted once for each day, never across days. */
async function summedRows(kind: Kind, reduction: Reduction, sources: Sources, inputs: Inputs): Promise<Built> {
  const [{ duck }, cells] = [sources, reduction.into];
  const { days, streamedOn } = inputs;
  const files = touching(inputs);
  const isWanted = ({ table, month }: Part): boolean => table === cells.view && month === formatMonth(days[0]!);
  const add = (share: string): Promise<void> => duck.run(`INSERT INTO shares BY NAME ${share}`);
  await duck.run(`CREATE OR REPLACE TABLE shares (${sqlColumns(cells.columns)})`);

  const stored = await sources.parts(files, isWanted, cells.columns);
  const filed = `(FROM ${stored} WHERE ${onDaysSql(days)})`;
  const repeats = await findRepeats(duck, cells, filed, files);
  const leftOut = [...repeats].flatMap(([day, own]) => own.map(({ source }): [number, string] => [day, source]));
  const counted = `(FROM ${filed} WHERE ${exceptSql("time", "source", leftOut)})`;

  const repeated = new Set<number>();
  const superseded = supersededSpans(kind, files);
  for (const day of new Set(days.flatMap((each) => [each - reachOf(kind), each]))) {
    if (streamedOn(day).length === 0) continue;
    const all = await sources.objects(streamedOn(day), eventColumnsOf(kind));
    // Of the day before, only the rows that ended on this one count.
    const events = days.includes(day) ? all : `(FROM ${all} WHERE ${reportedSql(kind)} >= ${sqlTime(day + DAY)})`;
    const [counts] = await duck.all<{ repeats: number }>(
      `SELECT count(*) - count(DISTINCT (${kind.identity.map(sqlName).join(", ")})) AS repeats FROM ${events}`,
    );
    if (counts!.repeats > 0) repeated.add(day);
    const unfiled = await sources.unfiled(kind, repeated.has(day) ? eventsOnceSql(events, kind) : events, superseded);
    await add(`FROM (${reducedSql(reduction, unfiled)}) WHERE ${onDaysSql(days)}`);
  }
  // Adding up is most of the work, and a day that comes from one file needs none.
  const mixed = await duck.all<{ day: number }>(
    `SELECT time::DATE AS day FROM ${counted} GROUP BY day HAVING min(arrival) < max(arrival) UNION SELECT time::DATE FROM shares`,
  );
  const ofFiles = `SELECT * EXCLUDE (source, arrival) FROM ${counted}`;
  if (mixed.length === 0) return { rows: `(${ofFiles})`, repeated, repeats };
  const isMixed = onDaysSql(mixed.map(({ day }) => day));
  const merged = addedUpSql(cells, `(${ofFiles} WHERE ${isMixed} UNION ALL BY NAME FROM shares)`);
  return { rows: `(${ofFiles} WHERE NOT ${isMixed} UNION ALL BY NAME ${merged})`, repeated, repeats };
}

/** Where a row is given twice, a file's outranks the stream's, and a later file's an earlier one's. */
async function keptRows({ name, columns, identity }: Kind, sources: Sources, inputs: Inputs): Promise<Built> {
  const { days, streamedOn } = inputs;
  const month = formatMonth(days[0]!);
  const filed = await sources.parts(touching(inputs), (part) => part.table === name && part.month === month, columns);
  const streamed = await sources.objects(days.flatMap(streamedOn), columns);
  const within = `time >= ${sqlTime(days[0]!)} AND time < ${sqlTime(days.at(-1)! + DAY)} AND ${onDaysSql(days)}`;
  const others = Object.keys(columns).filter((column) => column !== "time" && !identity.includes(column));
  const all = `(FROM (SELECT * EXCLUDE (source) FROM ${filed} UNION ALL BY NAME FROM ${streamed}) WHERE ${within})`;
  const order = `arrival DESC NULLS LAST, time DESC, ${others.map(sqlName).join(", ")}`;
  return {
    rows: `(SELECT * EXCLUDE (arrival) FROM ${onceEachSql(all, identity, order)})`,
    repeated: new Set(),
  };
}

export function partitionRows(table: PanelTable, sources: Sources, inputs: Inputs): Promise<Built> {
  const kind = kindNamed(table);
  return kind.reduce ? summedRows(kind, kind.reduce, sources, inputs) : keptRows(kind, sources, inputs);
}
