import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { inParallel } from "../../../core/stores/batches.ts";
import { takeLease } from "../../../core/stores/lease.ts";
import { memoryTable } from "../../../core/stores/memory-table.ts";
import { publishSnapshot, readSnapshot } from "../../../core/stores/snapshots.ts";

it("throws a failure only once the writes under way have ended, and starts no more", async () => {
  const ended = [];
  const write = async (ms) => {
    await sleep(ms);
    if (ms === 1) throw new Error("refused");
    ended.push(ms);
  };
  await expect(inParallel([1, 30, 2], 2, write)).rejects.toThrow("refused");
  expect(ended).toEqual([30]);
});

it("keeps serving a snapshot when the next one's writer dies, and later removes what that left", async () => {
  const partitions = {};
  const table = memoryTable(partitions);
  const publish = (store, name) => publishSnapshot(store, "forecast", "v1", name, { a: { name }, b: { name } });
  const read = async ({ summary, pages }) => [summary, ...(await pages(["a", "b"]))];
  const dying = {
    ...table,
    putMany: (items) => table.putMany([items[0]]).then(() => Promise.reject(new Error("died"))),
  };

  await publish(table, "first");
  await expect(publish(dying, "lost")).rejects.toThrow("died");
  expect(await readSnapshot(table, "forecast", ["v1"], read)).toEqual(["first", { name: "first" }, { name: "first" }]);
  await publish(table, "second");
  const pages = Object.values(partitions).flatMap((items) => Object.values(items).flatMap(({ name }) => name ?? []));
  expect(pages).toEqual(["first", "first", "second", "second"]);
});

it("tells a holder that stalled that another has had its lease", async () => {
  const partitions = {};
  const table = memoryTable(partitions);
  const stalled = await takeLease(table, "file");
  partitions.lease.file.until = Date.now() - 1;
  await (await takeLease(table, "file"))[Symbol.asyncDispose]();
  await expect(stalled[Symbol.asyncDispose]()).rejects.toThrow("lapsed");
});
