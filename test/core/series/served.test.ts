import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { readLog } from "../../../core/series/served.ts";
import { openDuck } from "../../../core/stores/duck.ts";
import { folderLake } from "../../../core/stores/folder-lake.ts";
import { dayPartition } from "../../../core/stores/lake-paths.ts";
import { putRows } from "../../../core/stores/parquet.ts";
import { DAY, HOUR } from "../../../core/time/clock.ts";
import { scratchFolder } from "../predictors/demand/counts.ts";

const COLUMNS = { day: "BIGINT", row: "BIGINT" };

/** Days 0 to 9 each have rows 0 to 9, logged twice. It asks for the even rows of days 3 to 6. */
async function read(most?: number) {
  await using duck = await openDuck();
  const lake = folderLake(await scratchFolder());
  for (let day = 0; day < 10; day++) {
    const rows = Array.from({ length: 10 }, (_, row) => ({ day, row }));
    for (const name of ["a", "b"])
      await putRows(lake, duck, `city/log/${dayPartition(day * DAY)}${name}.parquet`, COLUMNS, rows);
  }
  const listed: string[] = [];
  const list = (prefix: string) => {
    listed.push(prefix);
    return lake.list(prefix);
  };
  const query = {
    logs: [{ folder: "log", key: [], partitionOf: dayPartition }],
    columns: COLUMNS,
    days: { from: 3 * DAY + HOUR, to: 7 * DAY },
    where: "row % 2 = 0",
    select: (rows: string) => `SELECT DISTINCT * FROM ${rows} ORDER BY ALL`,
  };
  const rows = await readLog<{ day: number; row: number }>({ dataset: "city", duck }, { ...lake, list }, query, most);
  return { rows, listed, left: readdirSync(duck.folder).filter((name) => name.endsWith(".parquet")) };
}

it("lists only the span's days, gives their rows oldest first, and leaves no download behind", async () => {
  const { rows, listed, left } = await read();
  expect(rows).toEqual([3, 4, 5, 6].flatMap((day) => [0, 2, 4, 6, 8].map((row) => ({ day, row }))));
  expect(listed).toEqual(["07", "06", "05", "04"].map((day) => `city/log/day=1970-01-${day}/`));
  expect(left).toEqual([]);
});

it("keeps to the newest days where there are too many rows", async () => {
  const { rows, listed } = await read(15);
  expect([[...new Set(rows.map(({ day }) => day))], listed.length]).toEqual([[5, 6], 2]);
});
