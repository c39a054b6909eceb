import { join } from "node:path";
import { unmarshall } from "@aws-sdk/util-dynamodb";
import { emptyState, writeState } from "../../../core/local/state.ts";
import { folderLake } from "../../../core/stores/folder-lake.ts";
import { memoryTable } from "../../../core/stores/memory-table.ts";
import type { Key } from "../../../core/stores/table.ts";
import type { Store } from "./store.ts";

/** Lays a release's store out as a saved host, with no work waiting and nothing migrated. */
export async function restoreFolder(folder: string, { objects, items, tokens }: Store): Promise<void> {
  const state = { ...emptyState(), tokens };
  for (const table of ["catalog", "online", "predictions"] as const)
    await memoryTable(state[table]).putMany(items[table]!.map((item) => unmarshall(item) as Key));
  for (const { bucket, key, metadata, body } of objects) {
    await folderLake(join(folder, bucket)).put(key, body);
    if (bucket === "lake") continue;
    // Only its record tells when it was uploaded, and what S3 called it.
    const { upload } = state.catalog.file![key] as Key & { upload: string };
    const [, modified, etag] = upload.split(" ");
    state.uploads[key] = { key, bytes: body.length, modified: Number(modified), etag: etag!, metadata };
  }
  writeState(folder, state);
}
