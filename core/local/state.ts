import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { RunStep } from "../pipeline/runs.ts";
import type { Job } from "../stores/job.ts";
import type { DescribedObject } from "../stores/lake.ts";
import type { Partitions } from "../stores/memory-table.ts";
import type { StreamRecord } from "../stores/stream.ts";

/** All of a host that is not in its buckets. It is plain data. */
export interface HostState {
  catalog: Partitions;
  online: Partitions;
  predictions: Partitions;
  /** What S3 would say of each object of the drop bucket. */
  uploads: Record<string, DescribedObject>;
  /** The messages that wait, by the queue's name. */
  queues: Record<string, unknown[]> & { jobsQueue: Job[] };
  /** The records that no function has taken, by the stream's name. */
  streams: Record<string, (StreamRecord & { id: string })[]>;
  /** The workflow's executions, by name. One that has ended is null. */
  runs: Record<string, RunStep | null>;
  tokens: Record<string, string>;
}

const pathIn = (folder: string): string => join(folder, "state");

export const emptyState = (): HostState => ({
  ...{ catalog: {}, online: {}, predictions: {}, uploads: {} },
  ...{ queues: { jobsQueue: [] }, streams: {}, runs: {}, tokens: { default: crypto.randomUUID() } },
});

export const readState = (folder: string): HostState =>
  existsSync(pathIn(folder)) ? deserialize(readFileSync(pathIn(folder))) : emptyState();

export const writeState = (folder: string, state: HostState): void => writeFileSync(pathIn(folder), serialize(state));
