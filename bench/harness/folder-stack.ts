import { join } from "node:path";
import { cachedModels } from "../../core/registry/models.ts";
import type { Services } from "../../core/registry/services.ts";
import type { Settings } from "../../core/settings/settings.ts";
import { folderLake } from "../../core/stores/folder-lake.ts";
import type { Job } from "../../core/stores/job.ts";
import { memoryTable, type Partitions } from "../../core/stores/memory-table.ts";
import type { Queue } from "../../core/stores/queue.ts";
import type { Stores } from "../../core/stores/stores.ts";

/** All that is not in the buckets. It is plain data, so another process can be handed it. */
export interface StackState {
  catalog: Partitions;
  online: Partitions;
  predictions: Partitions;
  /** Sent, and left for the caller to run. */
  jobs: Job[];
}

export const emptyState = (): StackState => ({ catalog: {}, online: {}, predictions: {}, jobs: [] });

const queueOf = <Message>(sent: Message[]): Queue<Message> => ({
  send: async (message) => void sent.push(message),
  retryIn: async () => {},
  depth: async () => sent.length,
  drain: async () => 0,
});

/** The pipeline's own code with its buckets in a folder and no emulator, so that each job can be run, and measured, alone. */
export function folderStack(
  folder: string,
  settings: Settings,
  state = emptyState(),
): Services & { state: StackState } {
  const stores = {
    drop: folderLake(join(folder, "drop")),
    lake: folderLake(join(folder, "lake")),
    catalog: memoryTable(state.catalog),
    online: memoryTable(state.online),
    predictions: memoryTable(state.predictions),
    jobs: queueOf(state.jobs),
    workflow: { start: async () => {}, stop: async () => {}, stateOf: async () => "running" },
    queue: () => queueOf<unknown>([]),
    stream: () => ({ put: async () => {} }),
  } satisfies Partial<Stores> as unknown as Stores;
  const log = { info() {}, warn() {} };
  return { stores, settings, log, models: cachedModels(stores, log), state };
}
