import { fileKey } from "../panel/catalog.ts";
import type { FileRecord } from "../panel/files.ts";
import { readingMark } from "../panel/reading-settings.ts";
import { shortHash } from "../panel/store-file.ts";
import { fittingMark } from "../pipeline/fitting-settings.ts";
import type { Progress } from "../pipeline/progress.ts";
import { enabledPredictors } from "../predictors/index.ts";
import { inParallel } from "../stores/batches.ts";
import { takeLease } from "../stores/lease.ts";
import { pagesOf } from "../stores/table.ts";
import type { Migration } from "./migration.ts";

/**
 * Formats 1 and 2 did not record the settings that a file was read with, or a predictor fitted with. They are taken
 * to be those of the upgrade, which so reads no file again.
 */
export const settingsMarks: Migration = {
  name: "settings-marks",
  async expand({ stores: { catalog }, settings }) {
    for await (const records of pagesOf<FileRecord>(catalog, "file")) {
      const unmarked = records.filter(({ read_with }) => !read_with);
      await inParallel(unmarked, 8, async ({ key }) => {
        await using _lease = await takeLease(catalog, `file#${shortHash(key)}`);
        const now = await catalog.get<FileRecord>(fileKey(key));
        if (now && !now.read_with) await catalog.put({ ...now, read_with: readingMark(now, settings) });
      });
    }
    for (const { pk, sk } of await catalog.query("progress")) {
      const [dataset, name] = sk.split("#");
      const predictor = enabledPredictors(settings).find((each) => each.name === name);
      if (!predictor) continue;
      await catalog.change<Progress>({ pk, sk }, (now) =>
        now && !now.planned_with ? { ...now, planned_with: fittingMark(predictor, dataset!, settings) } : undefined,
      );
    }
  },
};
