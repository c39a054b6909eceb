import type { Columns } from "./duck.ts";

/** Work that is done soon, off the path that asked for it. Each may be done twice. */
export type Job =
  /** Runs the predictor's `prepare`. */
  | { job: "prepare"; dataset: string; predictor: string }
  /** Has the serving model predict from the newest data, unless it already has. */
  | { job: "publish"; dataset: string; predictor: string }
  /** Brings the panel up to date, and writes what the API says of the data set's places. */
  | { job: "describe"; dataset: string }
  /** Prepares, publishes, monitors and asks for training, as each is due. */
  | { job: "refresh"; dataset: string }
  /** The same, because a stream has reached a new step. */
  | { job: "streamed"; dataset: string; table: string }
  /** Compacts small files, and removes what has expired. */
  | { job: "maintenance"; dataset: string }
  /** Writes the streamed readings that wait in the buffer to the lake. */
  | { job: "flush"; dataset: string }
  /** Announces the files of the drop bucket whose events were missed. */
  | { job: "reconcile" }
  /** Puts the current weather forecast in the drop bucket, if one is due. */
  | { job: "weather" }
  /** Writes rows to the lake as Parquet, for a function that has no DuckDB of its own. */
  | { job: "keep"; key: string; columns: Columns; rows: Record<string, unknown>[] };
