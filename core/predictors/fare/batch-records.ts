import type { Stores } from "../../stores/stores.ts";
import { fieldsOf, type Key, type Table } from "../../stores/table.ts";

export const SCORE_FOLDER = "score/";

/** What became of one key under score/. */
export interface BatchRecord {
  key: string;
  state: "waiting" | "scored" | "refused";
  message?: string;
  /** Tells one upload under the key from another. It begins with the id that the command line gave the upload. */
  upload: string;
  /** The scored file's key in the lake. */
  output?: string;
  batch_id?: string;
  dataset?: string;
  model_version?: string;
  rows?: number;
  rows_scored?: number;
  at: number;
}

export const batchKey = (key: string): Key => ({ pk: "batch-score", sk: key });

export async function listBatches(catalog: Table): Promise<BatchRecord[]> {
  return (await catalog.query<BatchRecord>(batchKey("").pk)).map(fieldsOf);
}

export const waitingKey = (key: string): Key => ({ pk: "batch-waiting", sk: key });

/** Sends each file that waits, for a model or for shapes, to the score function again. */
export async function retryWaitingBatches({ catalog, queue }: Stores): Promise<void> {
  for (const { sk: key } of await catalog.query(waitingKey("").pk))
    await queue("scoreQueue").send({ detail: { object: { key } } });
}
