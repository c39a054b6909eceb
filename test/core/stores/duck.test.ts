import { stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { expect, it } from "vitest";
import { onOneThread, openDuck, sqlText } from "../../../core/stores/duck.ts";

it("reads a file that was rewritten, to the same size, within one tick of the file system's clock", async () => {
  await using duck = await openDuck();
  const path = join(duck.folder, "rows.parquet");
  const sizes = new Set();
  for (const name of ["first", "other"]) {
    await duck.run(`COPY (SELECT 1 AS ${name}) TO ${sqlText(path)} (USE_TMP_FILE false)`);
    await utimes(path, 1_700_000_000, 1_700_000_000);
    sizes.add((await stat(path)).size);
    expect(await duck.all(`FROM ${sqlText(path)}`)).toEqual([{ [name]: 1 }]);
  }
  expect(sizes.size).toBe(1);
});

it("has all its threads again after a spell on one", async () => {
  await using duck = await openDuck();
  const threads = () => duck.all("SELECT current_setting('threads') AS threads");
  await duck.run("SET threads = 3");
  {
    await using _oneThread = await onOneThread(duck);
    expect(await threads()).toEqual([{ threads: 1 }]);
  }
  expect(await threads()).toEqual([{ threads: 3 }]);
});
