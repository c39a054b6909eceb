import { reindex } from "../panel/reindex.ts";
import { listBatches, waitingKey } from "../predictors/fare/batch-records.ts";
import type { Key } from "../stores/table.ts";
import type { Migration } from "./migration.ts";

/** Format 2 wrote this once it had the indexes. */
const INDEXED: Key = { pk: "migration", sk: "panel" };

/** Format 1 had a record for each file, and no index of data sets, reference files, pending changes or waiting batches. */
export const fileIndexes: Migration = {
  name: "file-indexes",
  async expand({ stores }) {
    const { catalog } = stores;
    if (!(await catalog.get(INDEXED))) await reindex(stores);
    const waiting = (await listBatches(catalog)).filter(({ state }) => state === "waiting");
    await catalog.putMany(waiting.map(({ key }) => waitingKey(key)));
  },
};
