import type { LayerName } from "../layers/native.ts";
import type { Access } from "./access.ts";

export interface FunctionSpec {
  layers: LayerName[];
  /** Lambda gives one processor for each 1,769 MB. A new account allows at most 3,008. */
  memoryMb: number;
  timeoutSeconds: number;
  /** The size of /tmp, where that is more than 512 MB. */
  diskGb?: number;
  /** Lambda would trace an invocation every second, at a rate that cannot be set. */
  untraced?: boolean;
  access: Access;
}

const HEAVY = { memoryMb: 3008, timeoutSeconds: 900, diskGb: 10 };
const STREAM = { memoryMb: 1769, timeoutSeconds: 120, untraced: true };
const LIGHT = { layers: [], memoryMb: 512, timeoutSeconds: 60 };
// API Gateway waits 29 seconds.
const HTTP = { memoryMb: 1769, timeoutSeconds: 28 };

const ALL_DATA: Access = {
  lakeBucket: "manage",
  catalogTable: "write",
  onlineTable: "write",
  predictionsTable: "write",
  workflow: "start",
};
const JOBS: FunctionSpec = {
  ...HEAVY,
  layers: ["duckdb", "onnx"],
  access: { ...ALL_DATA, jobsQueue: "send", scoreQueue: "send" },
};

const TABLE = {
  ingest: {
    ...HEAVY,
    layers: ["duckdb"],
    access: {
      dropBucket: "read",
      lakeBucket: "manage",
      catalogTable: "write",
      jobsQueue: "send",
      ingestQueue: "send",
      workflow: "start",
    },
  },
  score: {
    ...HEAVY,
    layers: ["duckdb", "onnx"],
    access: { dropBucket: "read", lakeBucket: "write", catalogTable: "write", onlineTable: "read" },
  },
  jobs: { ...JOBS, access: { ...JOBS.access, dropBucket: "read", ingestQueue: "send" } },
  schedule: {
    ...LIGHT,
    access: { lakeBucket: "read", catalogTable: "write", jobsQueue: "send", scoreQueue: "send", workflow: "start" },
  },
  rollout: {
    ...HEAVY,
    layers: ["duckdb"],
    access: {
      ...ALL_DATA,
      dropBucket: "read",
      jobsQueue: "send",
      ingestQueue: "send",
      scoreQueue: "send",
      workflow: "stop",
    },
  },
  speed: {
    ...STREAM,
    layers: ["duckdb", "onnx"],
    access: {
      lakeBucket: "write",
      catalogTable: "write",
      onlineTable: "write",
      predictionsTable: "write",
      trafficPredictions: "put",
      jobsQueue: "send",
    },
  },
  trips: {
    ...STREAM,
    layers: ["duckdb"],
    access: { lakeBucket: "write", catalogTable: "write", onlineTable: "write", jobsQueue: "send" },
  },
  api: {
    ...HTTP,
    layers: [],
    access: {
      lakeBucket: "read",
      catalogTable: "read",
      onlineTable: "read",
      predictionsTable: "read",
      tokenSecret: "read",
    },
  },
  quote: {
    ...HTTP,
    layers: ["onnx"],
    access: { lakeBucket: "read", catalogTable: "read", onlineTable: "read", tokenSecret: "read", jobsQueue: "send" },
  },
  dashboard: { ...HTTP, layers: [], memoryMb: 512, access: {} },
  settle: { ...LIGHT, access: { catalogTable: "write", ingestQueue: "inspect" } },
  panel: { ...HEAVY, layers: ["duckdb"], access: { lakeBucket: "manage", catalogTable: "write", jobsQueue: "send" } },
  plan: { ...HEAVY, layers: ["duckdb"], access: ALL_DATA },
  "check-fit": { ...LIGHT, access: { lakeBucket: "read", catalogTable: "read" } },
  gate: {
    ...HEAVY,
    layers: ["duckdb", "onnx"],
    access: { lakeBucket: "manage", catalogTable: "write", jobsQueue: "send" },
  },
  publish: JOBS,
  "record-failure": { ...LIGHT, access: { catalogTable: "write" } },
  finish: { ...LIGHT, access: { catalogTable: "write", workflow: "start" } },
} satisfies Record<string, FunctionSpec>;

export type FunctionName = keyof typeof TABLE;

/** Each handler in functions/, with what it runs on and all that it may touch. */
export const FUNCTIONS: Record<FunctionName, FunctionSpec> = TABLE;
export const FUNCTION_NAMES = Object.keys(TABLE) as FunctionName[];

export const TRAINER_ACCESS: Access = { lakeBucket: "write" };
