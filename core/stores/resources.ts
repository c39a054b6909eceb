/** The environment variable that tells a function or a task where each resource is. */
export const RESOURCE_VARIABLES = {
  dropBucket: "STREETCAST_DROP_BUCKET",
  lakeBucket: "STREETCAST_LAKE_BUCKET",
  catalogTable: "STREETCAST_CATALOG_TABLE",
  onlineTable: "STREETCAST_ONLINE_TABLE",
  predictionsTable: "STREETCAST_PREDICTIONS_TABLE",
  ingestQueue: "STREETCAST_INGEST_QUEUE",
  ingestDeadLetters: "STREETCAST_INGEST_DEAD_LETTERS",
  scoreQueue: "STREETCAST_SCORE_QUEUE",
  scoreDeadLetters: "STREETCAST_SCORE_DEAD_LETTERS",
  jobsQueue: "STREETCAST_JOBS_QUEUE",
  jobsDeadLetters: "STREETCAST_JOBS_DEAD_LETTERS",
  streamFailuresBucket: "STREETCAST_STREAM_FAILURES_BUCKET",
  trafficEvents: "STREETCAST_TRAFFIC_EVENTS",
  trafficPredictions: "STREETCAST_TRAFFIC_PREDICTIONS",
  tripEvents: "STREETCAST_TRIP_EVENTS",
  workflow: "STREETCAST_WORKFLOW",
  tokenSecret: "STREETCAST_TOKEN_SECRET",
  weatherSecret: "STREETCAST_WEATHER_SECRET",
} as const;

export type ResourceName = keyof typeof RESOURCE_VARIABLES;

/** Names of buckets, tables and streams; URLs of queues; ARNs of the workflow and the secrets. */
export type Resources = Partial<Record<ResourceName, string>>;

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string | undefined;
}

/** How to reach AWS. Empty in a function or a task, where the SDK finds its own way. */
export interface Connection {
  region?: string;
  endpoint?: string;
  credentials?: Credentials | (() => Promise<Credentials>);
}

export function resourcesFromEnvironment(): Resources {
  const found = Object.entries(RESOURCE_VARIABLES).map(([name, variable]) => [name, process.env[variable]]);
  return Object.fromEntries(found.filter(([, value]) => value));
}
