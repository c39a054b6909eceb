import { rm } from "node:fs/promises";
import { type Duck, sqlName, sqlText } from "../stores/duck.ts";
import type { Lake, LakeObject } from "../stores/lake.ts";
import { downloadAll, putQuery } from "../stores/parquet.ts";
import { onceEachSql } from "./sources.ts";
import { shortHash } from "./store-file.ts";

// An object of this size is left as it is, so a day's rows are not written again every hour.
const LARGE_BYTES = 4 * 2 ** 20;
// One pass sorts what it merges, within the job's memory.
const AT_ONCE = { bytes: 24 * 2 ** 20, objects: 5000 };

const isSmall = ({ key, bytes }: LakeObject): boolean => key.endsWith(".parquet") && bytes < LARGE_BYTES;

export const isWorthCompacting = (objects: LakeObject[], fewest = 2): boolean =>
  objects.filter(isSmall).length >= fewest;

const relationOf = (paths: string[]): string =>
  `read_parquet([${paths.map(sqlText).join(", ")}], union_by_name = true, hive_partitioning = false)`;

/** Writes the rows of the small objects that the large ones lack, once each. */
async function merge(
  lake: Lake,
  duck: Duck,
  key: string,
  columns: string[],
  small: string[],
  large: string[],
): Promise<void> {
  const paths = await downloadAll(lake, duck, small);
  const all = relationOf(paths);
  const same = columns.map((name) => `own.${sqlName(name)} = held.${sqlName(name)}`).join(" AND ");
  const fresh =
    large.length > 0 ? `(SELECT own.* FROM ${all} AS own ANTI JOIN ${relationOf(large)} AS held ON ${same})` : all;
  const names = (await duck.all<{ column_name: string }>(`DESCRIBE FROM ${all}`)).map(({ column_name }) =>
    sqlName(column_name),
  );
  await putQuery(lake, duck, key, `FROM ${onceEachSql(fresh, columns, names.join(", "))} ORDER BY ${names.join(", ")}`);
  await Promise.all(paths.map((path) => rm(path)));
}

/**
 * Merges the small objects of one partition, leaving one row for each key. A new object is written before the old ones
 * go, so a death between leaves rows twice for the next pass, and never loses one.
 */
export async function compact(lake: Lake, duck: Duck, partition: string, key: string[], fewest = 2): Promise<void> {
  const local = new Map<string, string>();
  for (let objects = await lake.list(partition), least = fewest; isWorthCompacting(objects, least); least = 2) {
    let bytes = 0;
    const small = objects.filter(isSmall).filter((object, at) => {
      bytes += object.bytes;
      return bytes <= AT_ONCE.bytes && at < AT_ONCE.objects;
    });
    const absent = objects
      .filter((object) => object.bytes >= LARGE_BYTES && !local.has(object.key))
      .map((object) => object.key);
    for (const [at, path] of (await downloadAll(lake, duck, absent)).entries()) local.set(absent[at]!, path);
    const keys = small.map((object) => object.key);
    const merged = `${partition}${shortHash(...keys)}.parquet`;
    await merge(
      lake,
      duck,
      merged,
      key,
      keys,
      [...local].flatMap(([name, path]) => (name === merged ? [] : path)),
    );
    await lake.remove(keys);
    // Not listed again, or a live stream would keep this going for ever.
    const left = objects.filter((object) => !small.includes(object) && object.key !== merged);
    objects = [...left, (await lake.describe(merged))!];
  }
  await Promise.all([...local.values()].map((path) => rm(path)));
}
