import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Session } from "../../cli/session.ts";
import { GROUP_COLUMNS } from "../../core/predictors/profile/records.ts";
import type { BatchesReply } from "../../core/predictors/profile/routes.ts";
import { type Duck, openDuck } from "../../core/stores/duck.ts";
import { lakeRelation } from "../../core/stores/parquet.ts";
import {
  generatedRows,
  groupedByHand,
  isKept,
  largestGap,
  type ProfileRow,
  writeProfile,
} from "../core/predictors/profile/profile-files.ts";
import { startHost, type TestHost } from "../harness/host.ts";

const fileOf = (key: string) => Number(/part-(\d+)\.csv$/.exec(key)![1]);
const SETTINGS = { predictors: ["profile"] };

/** The profile of twelve files: generated ones in `npm test`, and real ones in the slow tests. */
export function describeProfile(rowsOfFile: (file: number, duck: Duck) => Promise<ProfileRow[]>): void {
  let stack: TestHost;
  let session: Session;
  let duck: Duck;
  let contents: ProfileRow[][];

  const batchesNow = async () => (await session.api<BatchesReply>("/batches")).batches;

  beforeAll(async () => {
    [stack, duck] = await Promise.all([startHost(SETTINGS), openDuck()]);
    session = stack.session;
    contents = [];
    for (let file = 0; file < 12; file++) {
      contents.push(await rowsOfFile(file, duck));
      await writeProfile(join(duck.folder, `feed/depot-${file % 3}/part-${file}.csv`), contents[file]!);
    }
    expect(await batchesNow()).toEqual([]);
    await stack.json("drop", join(duck.folder, "feed"), "--wait");
  });

  afterAll(async () => {
    await duck?.[Symbol.asyncDispose]();
    await stack?.stop();
  });

  describe("profile, on twelve files", () => {
    it("makes batches of at most five that use each file once, and fits them all", async () => {
      const { batches } = await stack.json<BatchesReply>("batches");
      expect(batches.flatMap(({ files }) => files.map(fileOf)).sort((a, b) => a - b)).toEqual([...contents.keys()]);
      for (const batch of batches) {
        expect(batch.files.length).toBeLessThanOrEqual(5);
        expect(batch.status).toBe("fitted");
        expect(batch.samples).toHaveLength(5);
        for (const rmse of [batch.rmse_linear!, batch.rmse_forest!]) expect(rmse > 0.01 && rmse < 1).toBe(true);
      }
      expect((await stack.streetcast("batches", "2")).stdout).toContain(batches[1]!.files[0]);
      expect((await session.api<BatchesReply>("/batches?limit=1&before=3")).batches).toEqual([batches[1]]);
    });

    it("groups each batch as a count by hand does", async () => {
      for (const batch of await batchesNow()) {
        const rows = batch.files.flatMap((key) => contents[fileOf(key)]!);
        const groups = await duck.all<Record<string, number>>(
          `FROM ${await lakeRelation(session.stores.lake, duck, [batch.groups_key], GROUP_COLUMNS)}`,
        );
        expect(largestGap(groups, groupedByHand(rows))).toBeLessThan(1e-9);
        expect(batch.rows).toBe(rows.filter(isKept).length);
      }
    });

    it("serves the busiest zone's week in mean trips per file", async () => {
      const { zones, files, notice } = await session.api("/profile");
      const { zone_id } = zones[0]!;
      const { predictions } = await session.api(`/profile/${zone_id}`);
      const mean = contents.flat().filter((row) => isKept(row) && row.Zone_num === zone_id).length / 12;
      expect({ files, notice, hours: predictions.length }).toEqual({ files: 12, notice: null, hours: 168 });
      expect(predictions.reduce((sum, cell) => sum + cell.predicted_trips, 0) / mean).toBeCloseTo(1, 1);
      const friday = await session.api(`/profile/${zone_id}?weekday=4&hour=18`);
      expect(friday.predictions).toEqual([{ ...predictions[4 * 24 + 18], weekday: 4, hour: 18 }]);
      await expect(session.api("/profile/9999")).rejects.toThrow(/Zone_num 9999/);
      await expect(session.api(`/profile/${zone_id}?weekday=7`)).rejects.toThrow(/weekday/);
    });

    it("uses no file again after a restart, and batches a new one", async () => {
      const before = await batchesNow();
      await stack.settle();
      stack.host.save();
      await using _stopped = stack;
      stack = await startHost(SETTINGS, { from: stack.host.folder });
      session = stack.session;
      await writeProfile(join(duck.folder, "feed/depot-0/part-12.csv"), generatedRows(7, 200));
      await stack.json("drop", join(duck.folder, "feed"), "--wait");
      const after = await batchesNow();
      expect(after.slice(0, -1)).toEqual(before);
      expect(after.at(-1)!.files.map(fileOf)).toEqual([12]);
      expect((await session.api("/profile")).files).toBe(13);
    });
  });
}
