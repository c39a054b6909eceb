import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { parseSettings } from "../../../../core/config/settings.ts";
import { type LocalLake, lakeOfFiles } from "../../../../core/local/files.ts";
import type { History } from "../../../../core/panel/history.ts";
import { openHistory } from "../../../../core/panel/open.ts";
import { prepareBatches, readLedger } from "../../../../core/predictors/profile/batches.ts";
import { GROUP_COLUMNS } from "../../../../core/predictors/profile/records.ts";
import { removeUnder } from "../../../../core/stores/lake.ts";
import { lakeRelation } from "../../../../core/stores/parquet.ts";
import { generatedRows, groupedByHand, isKept, largestGap, writeProfile } from "./profile-files.ts";

const rows = Array.from({ length: 12 }, (_, file) => generatedRows(file + 1, 300));
let folder: string;
let local: LocalLake;
let history: History;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), "streetcast-test-"));
  const contents = [...rows, [{ ...rows[0]![0], RatecodeID: 5 }]];
  const paths = await Promise.all(contents.map((own, file) => writeProfile(join(folder, String(file)), own)));
  local = await lakeOfFiles(paths, parseSettings());
  history = await openHistory(local.lake, local.manifest(), parseSettings());
});

afterAll(async () => {
  await history[Symbol.asyncDispose]();
  await local[Symbol.asyncDispose]();
  await rm(folder, { recursive: true });
});

/** A feed with no batches yet, whose stores die after `writesLeft` writes: just before the next, or just after it. */
async function freshFeed() {
  await removeUnder(local.lake, "profile/batches/");
  const items = new Map<string, { pk: string; sk: string; files: string[] }>();
  const feed = { writesLeft: Infinity, diesAfter: false, logged: [] as string[] };
  const fragile =
    (write) =>
    async (...given) => {
      const dies = feed.writesLeft-- <= 0;
      if (!dies || feed.diesAfter) await write(...given);
      if (dies) throw new Error("died");
    };
  const query = async (pk) =>
    [...items.values()].filter((item) => item.pk === pk).sort((a, b) => (a.sk < b.sk ? 1 : -1));
  const stores = {
    lake: { ...local.lake, put: fragile(local.lake.put), upload: fragile(local.lake.upload) },
    predictions: { query, put: fragile((item) => items.set(item.pk + item.sk, item)) },
  };
  const log = { info: (message) => feed.logged.push(message) };
  return Object.assign(feed, {
    prepare: (files) => prepareBatches({ ...history, files }, { stores, log } as never),
    shown: async () =>
      (await query("batches#profile")).reverse().map(({ files }) => files.map((key) => basename(key)).join(" ")),
  });
}

const first = (count: number) => history.files.slice(0, count);

describe("micro-batches", () => {
  it("take at most five files each, in order of arrival, and group them as a count by hand does", async () => {
    const feed = await freshFeed();
    await feed.prepare(first(12));
    expect(await feed.shown()).toEqual(["0 1 2 3 4", "5 6 7 8 9", "10 11"]);
    for (const [at, batch] of (await readLedger(local.lake, "profile")).batches.entries()) {
      const own = rows.slice(5 * at, 5 * at + 5).flat();
      const groups = await history.duck.all<Record<string, number>>(
        `FROM ${await lakeRelation(local.lake, history.duck, [batch.groups_key], GROUP_COLUMNS)}`,
      );
      expect(largestGap(groups, groupedByHand(own))).toBeLessThan(1e-9);
      expect(batch).toMatchObject({ rows: own.filter(isKept).length, groups: groups.length });
    }
  });

  it("do not wait to be full, and never take a file again", async () => {
    const feed = await freshFeed();
    for (const count of [2, 2, 3, 3]) await feed.prepare(first(count));
    expect(await feed.shown()).toEqual(["0 1", "2"]);
  });

  it.each([false, true])(
    "use each file once wherever a crash falls (the failed write took effect: %s)",
    async (diesAfter) => {
      // Three batches have two objects and an item each, and the data set has an item.
      for (let writesLeft = 0; writesLeft < 10; writesLeft++) {
        const feed = Object.assign(await freshFeed(), { writesLeft, diesAfter });
        await expect(feed.prepare(first(11))).rejects.toThrow("died");
        feed.writesLeft = Infinity;
        await feed.prepare(first(12));
        expect((await feed.shown()).join(" ")).toBe("0 1 2 3 4 5 6 7 8 9 10 11");
      }
    },
  );

  it("are skipped when empty, with one log line", async () => {
    const feed = await freshFeed();
    await feed.prepare([history.files[12]]);
    await feed.prepare([history.files[12]]);
    expect(feed.logged).toEqual(["Skipped an empty batch"]);
    expect(await feed.shown()).toEqual([]);
  });

  it("stay when a file is deleted, take new bytes under an old name, and pass over old bytes under a new one", async () => {
    const feed = await freshFeed();
    const [a, b, c] = history.files;
    await feed.prepare([a, b]);
    await feed.prepare([
      { ...c, key: a!.key },
      { ...b, key: "renamed" },
    ]);
    expect(await feed.shown()).toEqual(["0 1", "0"]);
  });
});
