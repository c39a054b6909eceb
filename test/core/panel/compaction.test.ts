import { join } from "node:path";
import { expect, it } from "vitest";
import { compact } from "../../../core/panel/compaction.ts";
import { openDuck } from "../../../core/stores/duck.ts";
import { folderLake } from "../../../core/stores/folder-lake.ts";
import { lakeRelation, putQuery } from "../../../core/stores/parquet.ts";

it("leaves a large object as it is, and drops the small ones' rows that it already holds", async () => {
  await using duck = await openDuck();
  const lake = folderLake(join(duck.folder, "lake"));
  const put = (name, from, to) =>
    putQuery(
      lake,
      duck,
      `day/${name}.parquet`,
      `SELECT range AS timestamp, md5(range::VARCHAR) AS text FROM range(${from}, ${to})`,
    );
  await put("large", 0, 200_000);
  await put("a", 199_990, 200_010);
  await put("b", 200_005, 200_020);
  await compact(lake, duck, "day/", ["timestamp"]);
  const keys = (await lake.list("day/")).map(({ key }) => key);
  expect(keys).toEqual([expect.stringMatching(/^day\/[\da-f]{20}\.parquet$/), "day/large.parquet"]);
  const rows = await lakeRelation(lake, duck, keys, { timestamp: "BIGINT" });
  expect(await duck.all(`SELECT count(*) AS rows, count(DISTINCT timestamp) AS keys FROM ${rows}`)).toEqual([
    { rows: 200_020, keys: 200_020 },
  ]);
});
