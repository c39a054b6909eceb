import type { ReadingEvent } from "../../intake/events.ts";
import { keepStreamedReadings } from "../../panel/streamed.ts";
import type { Context } from "../../stores/context.ts";
import { type Duck, openDuck } from "../../stores/duck.ts";
import { addToBuffer, drainBuffer } from "../../stores/write-buffer.ts";
import { MINUTE } from "../../time/clock.ts";
import type { SpeedRecord } from "./records.ts";
import { FOLDERS, keepRecords } from "./served.ts";

/** What one batch of a data set's readings adds to the lake. */
export interface Streamed {
  readings: ReadingEvent[];
  records: Record<keyof typeof FOLDERS, SpeedRecord[]>;
}

/** Once it returns, the batch cannot be lost. */
export type Archive = (dataset: string, batch: Streamed) => Promise<void>;

export const lakeArchive =
  (context: Context, duck: Duck): Archive =>
  async (dataset, { readings, records }) => {
    await keepStreamedReadings(context, duck, readings);
    for (const kind of ["public", "shadow"] as const)
      await keepRecords(context.stores.lake, duck, `${dataset}/${FOLDERS[kind]}`, records[kind]);
  };

/** This many batches within this time make a steady stream. */
const STEADY = { batches: 20, within: 5 * MINUTE };
/** Beyond this, its two objects cost less than its item would. */
const MOST_BUFFERED_READINGS = 100;

export const isBuffered = (bufferSeconds: number, readings: number, secondsApart: number): boolean =>
  bufferSeconds > 0 && readings <= MOST_BUFFERED_READINGS && 1000 * secondsApart * STEADY.batches < STEADY.within;

export const bufferOf = (dataset: string): string => `${dataset}#speed-buffer`;

/**
 * Two objects for every few readings would be most of a stream's bill, and of compaction's work. So the small batches
 * of a steady stream wait in DynamoDB, for a job that writes them together. Any other goes straight to the lake.
 */
export function bufferedArchive(context: Context, direct: Archive): Archive {
  const { stores } = context;
  const arrivals: number[] = [];
  return async (dataset, batch) => {
    const { bufferSeconds } = context.settings.streaming;
    const since = arrivals.push(Date.now()) > STEADY.batches ? arrivals.shift()! : -Infinity;
    const secondsApart = (Date.now() - since) / STEADY.batches / 1000;
    if (!isBuffered(bufferSeconds, batch.readings.length, secondsApart)) return direct(dataset, batch);
    await addToBuffer(stores.online, bufferOf(dataset), batch, () =>
      stores.jobs.send({ job: "flush", dataset }, bufferSeconds),
    );
  };
}

export async function flushReadings(dataset: string, context: Context): Promise<void> {
  await drainBuffer<Streamed>(context.stores.online, bufferOf(dataset), async (batches) => {
    await using duck = await openDuck({ isSmall: true });
    await lakeArchive(context, duck)(dataset, {
      readings: batches.flatMap(({ readings }) => readings),
      records: {
        public: batches.flatMap(({ records }) => records.public),
        shadow: batches.flatMap(({ records }) => records.shadow),
      },
    });
  });
}
