import type { Settings } from "../../core/settings/settings.ts";
import type { Inventory } from "./inventory.ts";
import { billFor, type Usage } from "./prices.ts";

export interface Load {
  sensors: number;
  readingSeconds: number;
  tripEventsPerDay: number;
  tripsPerMonth: number;
  requestsPerDay: number;
  runsPerMonth: number;
}

const HOURS = 730;
const SECONDS = HOURS * 3600;
const DAYS = HOURS / 24;
const RECORDS_PER_SHARD = 1000;

/** What one unit of work is taken to need. The times are allowances: none has been measured on AWS. */
export const ASSUMED = {
  secondsPerStreamBatch: 0.25,
  secondsPerStreamRecord: 0.001,
  secondsPerRequest: 0.05,
  secondsPerMillionTrips: 30,
  secondsPerHourlyRound: 20,
  fitsPerRun: 10,
  minutesPerFit: 5,
  lakeBytesPerRow: 30,
  monthsOfDataKept: 12,
};

function invoking(stack: Inventory, name: string, invocations: number, seconds: number): Usage {
  return {
    invocations,
    functionGbSeconds: seconds * stack.functionGb(name),
    logGb: invocations / 1e6,
    // X-Ray samples the first request of each second, and a twentieth of the rest.
    traces: Math.min(invocations, SECONDS) + Math.max(0, invocations - SECONDS) / 20,
  };
}

function idle(stack: Inventory): Usage[] {
  const standing = {
    secrets: stack.count("SecretsManager::Secret"),
    alarms: stack.count("CloudWatch::Alarm"),
    dashboards: stack.count("CloudWatch::Dashboard"),
    customMetrics: 2,
    imageGb: 1,
    // Lambda keeps five long polls of twenty seconds open on each queue.
    queueRequests: (stack.polledQueues * 5 * SECONDS) / 20,
  };
  const streams = Object.values(stack.shards).map((shards) =>
    shards === "on-demand" ? { onDemandStreamHours: HOURS } : { shardHours: shards * HOURS },
  );
  return [standing, ...streams, invoking(stack, "schedule", HOURS, HOURS)];
}

const putting = (stack: Inventory, stream: string, perSecond: number): Usage => ({
  [stack.shards[stream] === "on-demand" ? "onDemandRecords" : "streamRecords"]: perSecond * SECONDS,
});

/** Each function's stream, and how many files it adds to the lake for a batch. */
const READERS = { speed: { stream: "traffic-events", objects: 2 }, trips: { stream: "trip-events", objects: 1 } };

/** Lambda takes what a shard holds about once a second. */
function reading(stack: Inventory, batchSize: number, name: keyof typeof READERS, perSecond: number): Usage[] {
  const { stream, objects } = READERS[name];
  const given = stack.shards[stream];
  const shards = typeof given === "number" ? given : Math.max(4, perSecond / RECORDS_PER_SHARD);
  const batches = SECONDS * Math.max(Math.min(perSecond, shards), perSecond / batchSize);
  const seconds = batches * ASSUMED.secondsPerStreamBatch + perSecond * SECONDS * ASSUMED.secondsPerStreamRecord;
  // Each batch also marks its day for the panel.
  const files = { objectWrites: objects * batches, objectReads: objects * batches, tableWrites: batches };
  return [putting(stack, stream, perSecond), invoking(stack, name, batches, seconds), files];
}

const keeping = (rowsPerMonth: number): Usage => ({
  lakeGb: (rowsPerMonth * ASSUMED.monthsOfDataKept * ASSUMED.lakeBytesPerRow) / 1e9,
});

const ratesOf = (load: Load): Record<string, number> => ({
  "traffic-events": load.sensors / load.readingSeconds,
  "traffic-predictions": (3 * load.sensors) / load.readingSeconds,
  "trip-events": load.tripEventsPerDay / 86_400,
});

function streaming(stack: Inventory, settings: Settings, load: Load): Usage[] {
  if (!settings.streaming.enabled) return [];
  const { "traffic-events": readings = 0, "trip-events": trips = 0 } = ratesOf(load);
  // A reading's entry is under 1 KB, and its sensor's state under 2.
  const tableGb = (readings * 86_400 * settings.speed.keepDays * 500) / 1e9;
  return [
    ...reading(stack, settings.streaming.batchSize, "speed", readings),
    putting(stack, "traffic-predictions", 3 * readings),
    { tableWrites: 3 * readings * SECONDS, tableReads: 2 * readings * SECONDS, tableGb },
    { recoverableGb: stack.recoverable ? tableGb : 0 },
    keeping(4 * readings * SECONDS),
    ...reading(stack, settings.streaming.batchSize, "trips", trips),
    { tableWrites: 2 * trips * SECONDS, tableReads: 2 * trips * SECONDS },
    keeping(trips * SECONDS),
  ];
}

function learning(stack: Inventory, { tripsPerMonth, runsPerMonth }: Load): Usage[] {
  if (tripsPerMonth === 0 && runsPerMonth === 0) return [];
  const fits = runsPerMonth * ASSUMED.fitsPerRun;
  const hours = (fits * ASSUMED.minutesPerFit) / 60;
  return [
    invoking(stack, "ingest", DAYS, (tripsPerMonth / 1e6) * ASSUMED.secondsPerMillionTrips),
    keeping(tripsPerMonth),
    invoking(stack, "jobs", 2 * HOURS, HOURS * ASSUMED.secondsPerHourlyRound),
    invoking(stack, "publish", 2 * fits, 30 * fits),
    { taskCpuHours: hours * stack.task.cpus, taskGbHours: hours * stack.task.gb, publicAddressHours: hours },
    { transitions: 10 * fits, objectWrites: 50 * fits, tableWrites: 500 * fits },
  ];
}

function serving(stack: Inventory, { requestsPerDay }: Load): Usage[] {
  const requests = requestsPerDay * DAYS;
  const lookUps = { apiRequests: requests, tableReads: 10 * requests };
  return [lookUps, invoking(stack, "api", requests, requests * ASSUMED.secondsPerRequest)];
}

function shortOfShards(stack: Inventory, load: Load): string[] {
  return Object.entries(ratesOf(load)).flatMap(([stream, perSecond]) => {
    const [has, needs] = [stack.shards[stream], Math.ceil(perSecond / RECORDS_PER_SHARD)];
    if (typeof has !== "number" || needs <= has) return [];
    return [`${stream} needs ${needs} shards for this load, and has ${has}. Raise it in streaming.shards.`];
  });
}

export interface Estimate {
  /** Dollars a month, by service. */
  idle: Record<string, number>;
  loaded: Record<string, number>;
  warnings: string[];
}

export function estimate(stack: Inventory, settings: Settings, load: Load): Estimate {
  const work = [...streaming(stack, settings, load), ...learning(stack, load), ...serving(stack, load)];
  return {
    idle: billFor(idle(stack)),
    loaded: billFor([...idle(stack), ...work]),
    warnings: shortOfShards(stack, load),
  };
}
