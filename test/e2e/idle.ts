import { setTimeout as sleep } from "node:timers/promises";
import type { RunningStack } from "../../cli/stack.ts";
import { listRuns } from "../../core/pipeline/runs.ts";
import { awsStores } from "../../core/stores/stores.ts";

// Longer than a stream's poller takes to pick up new records, which no queue counts.
const QUIET_MS = 3000;

/** Returns once no file, job or training has been waiting or under way for a moment. */
export async function untilIdle({ resources, connection }: RunningStack): Promise<void> {
  const stores = awsStores(resources, connection);
  const isBusy = async (): Promise<boolean> =>
    (await stores.queue("ingestQueue").depth()) + (await stores.jobs.depth()) > 0 ||
    (await listRuns(stores.catalog)).some(({ run }) => run);
  for (let busyAt = Date.now(); Date.now() - busyAt < QUIET_MS; await sleep(250))
    if (await isBusy()) busyAt = Date.now();
}
