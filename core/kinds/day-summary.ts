import type { Duck } from "../stores/duck.ts";
import { DAY } from "../time/clock.ts";

/** A file whose share of a day is another's, bucket for bucket. Files are named by their keys. */
export interface Repeat {
  source: string;
  file: string;
  of: string;
}

/** What the data checks know of one day. It is made with the day's partition, so that a check reads no rows. */
export interface DaySummary {
  /** By quantity: a robust measure of its size, where enough rows have it. */
  scales: Record<string, number>;
  /** By quantity: the share of rows that have it. */
  filled: Record<string, number>;
  /** Pickups by place, for the first `PLACES_KEPT` in order of MD5. */
  places?: Record<string, number>;
  /** Whether every place's count is even in every quarter hour, of enough for that to be no accident. */
  even?: boolean;
  /** For a day whose counts are all zero: the last hour that they reach. */
  zerosThrough?: number;
  /** Shares that were left out. */
  repeats?: Repeat[];
  /** The mean speed in each hour; null without readings. */
  speeds?: (number | null)[];
  sensors?: number;
  /** The sensors that gave one value for half of the day or more. */
  stuck?: string[];
}

/** What a kind gives the data checks. */
export interface DayChecks {
  /** What a finding calls the rows that are counted. */
  rowsAre: string;
  /** How a finding states each of a summary's `scales`. One that is `steady` is alike by day and night, however few the rows. */
  scales: Record<string, { say(value: string): string; steady?: boolean }>;
  /** And what it says of each share in `filled`. */
  filled: Record<string, string>;
  /** By midnight, from a relation of the panel's cells. */
  summarise(duck: Duck, cells: string): Promise<Map<number, DaySummary>>;
}

export const PLACES_KEPT = 300;

export const DAY_SQL = `epoch_ms(time) // ${DAY} * ${DAY} AS day`;

export type Numbers = Record<string, number | null>;

export const known = (numbers: Numbers): Record<string, number> =>
  Object.fromEntries(
    Object.entries(numbers).flatMap(([name, value]) => (value === null ? [] : [[name, Number(value.toPrecision(4))]])),
  );
