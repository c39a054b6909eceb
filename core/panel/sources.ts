import { eventColumnsOf, type Kind, reportedSql } from "../kinds/kind.ts";
import { type Columns, type Duck, sqlName, sqlText } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { downloadAll, parquetRelation, tableOf } from "../stores/parquet.ts";
import type { Cover } from "./covers.ts";
import type { Part, SourceFile } from "./history.ts";

/** One row for each key: the first by `order`. Unlike DISTINCT ON, a window spills to disk when memory is short. */
export const onceEachSql = (relation: string, key: string[], order: string): string =>
  `(FROM ${relation} QUALIFY row_number() OVER (PARTITION BY ${key.map(sqlName).join(", ")} ORDER BY ${order}) = 1)`;

/** Gives SQL for objects of the lake. Each is downloaded when first needed, and once. */
export interface Sources {
  duck: Duck;
  objects(keys: string[], columns: Columns): Promise<string>;
  /** Each row also has `source`, its file's id, and `arrival`, which is greater for a later one of `files`. */
  parts(files: SourceFile[], wanted: (part: Part) => boolean, columns: Columns): Promise<string>;
  /** Streamed rows less those that a file holds. */
  unfiled(kind: Kind, events: string, superseded: Cover[]): Promise<string>;
}

export function sourcesIn(lake: Lake, duck: Duck): Sources {
  const paths = new Map<string, string>();
  let tables = 0;
  const objects: Sources["objects"] = async (keys, columns) => {
    const absent = [...new Set(keys)].filter((key) => !paths.has(key));
    for (const [at, path] of (await downloadAll(lake, duck, absent)).entries()) paths.set(absent[at]!, path);
    return parquetRelation(
      keys.map((key) => paths.get(key)!),
      columns,
    );
  };
  return {
    duck,
    objects,
    async parts(files, wanted, columns) {
      const parts = files.flatMap(({ id, parts: own }) => own.filter(wanted).map(({ key }) => ({ id, key })));
      const rows = await objects(
        parts.map(({ key }) => key),
        { ...columns, file_index: "UBIGINT" },
      );
      const source = `([${parts.map(({ id }) => sqlText(id)).join(", ")}]::VARCHAR[])[file_index::BIGINT + 1]`;
      return `(SELECT * EXCLUDE (file_index), ${source} AS source, file_index::BIGINT AS arrival FROM ${rows})`;
    },
    async unfiled(kind, events, superseded) {
      if (superseded.length === 0) return events;
      const { time } = kind;
      const name = `superseded_${tables++}`;
      const times = { first: "TIMESTAMP", last: "TIMESTAMP", first_report: "TIMESTAMP", last_report: "TIMESTAMP" };
      const rows = superseded.map(({ from, to, reported }) => ({
        first: from,
        last: to,
        first_report: reported.from,
        last_report: reported.to,
      }));
      await tableOf(duck, name, times, rows);
      // By hour, so that it is a hash join however many files there are.
      const hourly = `(SELECT *, unnest(range(date_trunc('hour', first), last, INTERVAL 1 HOUR)) AS hour FROM ${name})`;
      return `(FROM ${events} ANTI JOIN ${hourly} ON hour = date_trunc('hour', ${time})
        AND ${time} >= first AND ${time} < last
        AND ${reportedSql(kind)} >= first_report AND ${reportedSql(kind)} < last_report)`;
    },
  };
}

/** Of events that share a key and differ, any order of arrival keeps the same one. */
export const eventsOnceSql = (relation: string, kind: Kind): string =>
  onceEachSql(relation, kind.identity, Object.keys(eventColumnsOf(kind)).map(sqlName).join(", "));
