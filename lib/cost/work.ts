// What each piece of work asks of AWS, its running time aside. test/slow/deployed/cost.ts holds each to the calls that it makes.
import { HEARTBEAT_MS } from "../../core/pipeline/task-files.ts";
import { MINUTE } from "../../core/time/clock.ts";
import { together, type Usage } from "./prices.ts";

/** Sent, received and deleted. */
const MESSAGE = 3;
const RECORDS_PER_READING = 3;

/** The schedule, and the look for missed files. */
export const HOURLY_ROUND: Usage = {
  invocations: 2,
  tableReads: 16,
  tableWrites: 2,
  objectWrites: 1,
  queueRequests: MESSAGE,
};

/** One data set's maintenance and refresh, when they find nothing new. */
export const HOURLY_JOBS: Usage = {
  invocations: 2,
  tableReads: 220,
  tableWrites: 50,
  objectWrites: 25,
  objectReads: 100,
  queueRequests: 2 * MESSAGE,
};

/** The write units that a place takes when predictions are published, and those before them removed. */
export const PUBLISHED = { sensor: 1, zoneAfterStep: 18, zoneAfterRun: 28 };

/** The job that takes a stream's new events into the panel, and publishes from it. */
export const followUp = (published: number): Usage => ({
  invocations: 1,
  tableReads: 280,
  tableWrites: 80 + published,
  objectWrites: 45,
  objectReads: 120,
  queueRequests: MESSAGE,
});

/** A run of the workflow, with the reading of the file that began it. */
export const trainingRun = (fits: number, minutesPerFit: number, published: number): Usage => ({
  invocations: 8 + 8 * fits,
  tableReads: 100 + 130 * fits,
  tableWrites: 50 + 60 * fits + published,
  objectWrites: 30 + fits * (70 + (minutesPerFit * MINUTE) / HEARTBEAT_MS),
  objectReads: 50 + 130 * fits,
  queueRequests: 10 * MESSAGE,
  transitions: 20 + 14 * fits,
});

/** The panel and compaction each read an object once. Its day is marked for the panel, and the stream's record looked at. */
const archiving = (objects: number): Usage => ({
  objectWrites: objects,
  objectReads: 2 * objects,
  tableWrites: 1,
  tableReads: 1,
});

/** Each reading has an entry, and each of the batch's `sensors` a state. It reads the aliases, the settings and the records. */
export function readingBatch(readings: number, sensors: number, buffered: boolean): Usage {
  // A buffered batch is one compressed item, which is written, read and deleted.
  const kb = Math.ceil(0.6 + 0.07 * readings);
  return together(
    { invocations: 1, tableReads: 3 + sensors, tableWrites: readings + sensors },
    { streamRecords: RECORDS_PER_READING * readings },
    buffered ? { tableWrites: 2 * kb, tableReads: 1 + kb / 4 } : archiving(2),
  );
}

/** The job that moves buffered batches to the lake, and the asking for it. */
export const FLUSH: Usage = together(archiving(2), {
  invocations: 1,
  tableReads: 7,
  tableWrites: 3,
  queueRequests: MESSAGE,
});

/** A trip is put online under each of its two zones. */
export const tripBatch = (trips: number): Usage =>
  together(archiving(1), { invocations: 1, tableReads: 4, tableWrites: 3 + 2 * trips });

/** A quote, which reads the most of any prediction. */
export const REQUEST: Usage = { invocations: 1, apiRequests: 1, tableReads: 8 };

/** Any view of the dashboard asks for the data sets, the models and the declared predictors. */
export const DASHBOARD_REFRESH: Usage = { invocations: 3, apiRequests: 3, tableReads: 36, objectReads: 8 };

/** The Roads view lists every sensor, and asks for the history of one. */
export function roadsRefresh(sensors: number): Usage {
  const pages = Math.ceil(sensors / 2000);
  return { invocations: pages + 1, apiRequests: pages + 1, tableReads: 17 * pages + 0.4 * sensors + 12 };
}
