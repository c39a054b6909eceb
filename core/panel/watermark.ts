import type { Span } from "../time/clock.ts";

/** All times are local. */
export interface Watermark {
  /** The data is complete up to here, on a quarter hour. Null before any of it is. */
  time: number | null;
  /** The spans before that which have their data, in order. The last ends at `time`. The rest is missing, not zero. */
  complete: Span[];
}
