import type { Key } from "../../stores/table.ts";
import { formatDate, formatTime, type Span } from "../../time/clock.ts";
import type { Cover } from "../covers.ts";

// Files and the stream have items of their own, which a look-up adds together. Neither ever overwrites the other's,
// so they need no order between them.

/** What files say of the recent past. */
export interface FiledState {
  /** Names the files and the horizon that the items were made from. Null while they are being replaced. */
  mark: string | null;
  /** Nothing earlier is online. Null with no files. */
  from: number | null;
  filed: Span[];
  /** Where a streamed trip is passed over. */
  superseded: Cover[];
  /** Quarter hours outside `filed` in which a file has a pickup. */
  busy: number[];
}

/** The ended sums are for windows that close 1, 2, 3 and 4 quarters after the bucket's start. */
export type FiledBucket = [pickups: number, dropoffs: number, endedTrips: number[], endedCents: number[]];

/** One place's buckets of one day, by the quarter of the day from 0, as JSON: a DynamoDB list takes longer to parse. */
export interface FiledDay {
  buckets: string;
}

/** Parses only the bucket that is wanted, since a quote needs six of a day's 96. */
export function bucketIn({ buckets }: FiledDay, quarter: number): FiledBucket | undefined {
  const name = `"${quarter}":`;
  const at = buckets.indexOf(name);
  return at < 0 ? undefined : JSON.parse(buckets.slice(at + name.length, buckets.indexOf("]]", at) + 2));
}

/** A trip as one of its places sees it. Its id, a hash of the event's, is what makes a resend count once. */
export type StreamedTrip = [id: string, pickupTime: number, dropoffTime: number | null, cents: number | null];

/** The trips of one batch that began, or ended, at one place in one hour. Items may overlap. */
export interface StreamedHour {
  trips: StreamedTrip[];
}

/** For each quarter hour of a day that has streamed pickups, the first and the last of them. */
export interface StreamedDay {
  pickups: Record<string, [first: number, last: number]>;
  expires_at: number;
}

export type Side = "pickup" | "dropoff";

export const stateKey = (dataset: string): Key => ({ pk: `features#${dataset}`, sk: "files" });

export const streamedDayKey = (dataset: string, day: number): Key => ({
  pk: `features#${dataset}`,
  sk: `stream#${formatDate(day)}`,
});

export const filedDayKey = (dataset: string, place: string, day: number): Key => ({
  pk: `features#${dataset}#files`,
  sk: `${formatDate(day)}#${place}`,
});

export const streamedPartition = (dataset: string, side: Side, place: string): string =>
  `features#${dataset}#${side}s#${place}`;

/** Begins the sort key of each StreamedHour item. */
export const hourPrefix = (time: number): string => `${formatTime(time, "T").slice(0, 13)}#`;
