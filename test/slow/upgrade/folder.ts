import { join } from "node:path";
import { unmarshall } from "@aws-sdk/util-dynamodb";
import { emptyState, writeState } from "../../../core/local/state.ts";
import { folderLake } from "../../../core/stores/folder-lake.ts";
import { memoryTable } from "../../../core/stores/memory-table.ts";
import type { Key } from "../../../core/stores/table.ts";
import { itemsOf, type Store, TABLES } from "./store.ts";

/** Lays a release's store out as a saved host, with no work waiting and nothing migrated. */
export async function restoreFolder(folder: string, store: Store): Promise<void> {
  const state = { ...emptyState(), tokens: store.tokens };
  for (const table of TABLES)
    await memoryTable(state[table]).putMany(itemsOf(store, table).map((item) => unmarshall(item) as Key));
  const [lake, drop] = [folderLake(join(folder, "lake")), folderLake(join(folder, "drop"))];
  const { lake: stored = [], drop: dropped = [] } = Object.groupBy(store.objects, ({ bucket }) => bucket);
  for (const { key, body } of stored) await lake.put(key, body);
  for (const { key, metadata, body } of dropped) {
    // Only its record tells when it was uploaded, and what S3 called it.
    const [, modified, etag = ""] = (state.catalog.file![key] as Key & { upload: string }).upload.split(" ");
    state.uploads[key] = { key, bytes: body.length, modified: Number(modified), etag, metadata };
    await drop.put(etag, body);
  }
  writeState(folder, state);
}
