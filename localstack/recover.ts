import { InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { listFiles } from "../core/panel/catalog.ts";
import { reindex } from "../core/panel/reindex.ts";
import { announceKeys } from "../core/pipeline/reconcile.ts";
import type { Connection, Resources } from "../core/stores/resources.ts";
import { awsStores } from "../core/stores/stores.ts";
import { LOCAL_STAGE, physicalName } from "../lib/stage.ts";

/**
 * Buckets are on disk as soon as they are written, but tables and queues only as of the last checkpoint. Announcing
 * every file again makes up the difference, and is harmless for those that were already known. The catalog's own keys
 * are among them, since a file may have been deleted since. Gives the number of files that the bucket holds.
 */
export async function announceKeptFiles(connection: Connection, resources: Resources): Promise<number> {
  const stores = awsStores(resources, connection);
  // The panel may have moved on since the checkpoint, and its pending changes have been lost.
  await reindex(stores);
  const kept = await stores.drop.list("");
  await announceKeys(stores, new Set([...kept, ...(await listFiles(stores.catalog))].map((file) => file.key)));
  return kept.length;
}

/** A restart fails the runs that were under way. The hourly function takes them up again, and need not wait an hour. */
export async function runSchedule(connection: Connection): Promise<void> {
  const FunctionName = physicalName(LOCAL_STAGE, "schedule");
  await new LambdaClient(connection).send(new InvokeCommand({ FunctionName, Payload: "{}" }));
}
