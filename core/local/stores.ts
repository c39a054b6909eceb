import { randomUUID } from "node:crypto";
import { join } from "node:path";
import type { RunStep } from "../pipeline/runs.ts";
import { folderLake } from "../stores/folder-lake.ts";
import { memoryTable } from "../stores/memory-table.ts";
import type { Queue } from "../stores/queue.ts";
import type { QueueName, Stores } from "../stores/stores.ts";
import { dropBucket } from "./drop-bucket.ts";
import type { HostState } from "./state.ts";

/** A stack's stores, with the buckets in a folder and the rest in `state`. `onWork` is called whenever work is left for a host. */
export function folderStores(folder: string, state: HostState, onWork: () => void = () => {}): Stores {
  function queue<Message>(name: QueueName): Queue<Message> {
    state.queues[name] ??= [];
    const waiting = state.queues[name] as Message[];
    return {
      async send(message) {
        waiting.push(structuredClone(message));
        onWork();
      },
      retryIn: async () => {},
      depth: async () => waiting.length,
      async drain(take) {
        const taken = [...waiting];
        for (const message of taken) await take(message).then(() => waiting.shift());
        return taken.length;
      },
    };
  }
  return {
    drop: dropBucket(folderLake(join(folder, "drop")), state.uploads, queue),
    lake: folderLake(join(folder, "lake")),
    streamFailures: folderLake(join(folder, "stream-failures")),
    catalog: memoryTable(state.catalog),
    online: memoryTable(state.online),
    predictions: memoryTable(state.predictions),
    jobs: queue("jobsQueue"),
    queue,
    workflow: {
      async start(name, input) {
        if (!(name in state.runs)) state.runs[name] = input as RunStep;
        onWork();
      },
      stop: async (name) => void Object.assign(state.runs, { [name]: null }),
      stateOf: async (name) => (state.runs[name] ? "running" : name in state.runs ? "ended" : "absent"),
    },
    tokens: { read: async () => ({ ...state.tokens }), write: async (tokens) => void Object.assign(state, { tokens }) },
    stream: (name) => ({
      async put(records) {
        state.streams[name] ??= [];
        for (const record of records) state.streams[name].push({ ...record, id: randomUUID() });
        onWork();
      },
    }),
  };
}
