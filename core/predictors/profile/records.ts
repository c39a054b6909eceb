import * as z from "zod";
import type { Columns } from "../../stores/duck.ts";

export const MEANS = ["trip_distance", "fare_amount", "extra", "tip_amount"] as const;
export const GROUP_KEYS = ["hour", "weekday", "zone_num", "service_zone_num"] as const;

/** A batch's rows of one hour, weekday and zone: the sum of `trip_count`, and the means of the rest. */
export type Group = Record<(typeof GROUP_KEYS)[number] | "trip_count" | (typeof MEANS)[number], number>;

export const GROUP_COLUMNS: Columns = Object.fromEntries([
  ...GROUP_KEYS.map((name) => [name, "INTEGER"]),
  ...["trip_count", ...MEANS].map((name) => [name, "DOUBLE"]),
]);

export const batchRecord = z.object({
  batch: z.int().describe("Counts from 1"),
  files: z.array(z.string()).describe("Their keys in the drop bucket"),
  rows: z.int().describe("Rows kept"),
  groups: z.int(),
  groups_key: z.string().describe("The grouped values, as Parquet in the lake"),
  formed_at: z.iso.datetime(),
});

const sample = z.object({
  hour: z.int(),
  weekday: z.int(),
  zone_id: z.int(),
  actual_trips: z.number(),
  linear_trips: z.number(),
  forest_trips: z.number(),
});

export const fitRecord = z.object({
  rmse_linear: z.number().nullable().describe("On the held-out fifth of the groups, in log1p of the count"),
  rmse_forest: z.number().nullable(),
  samples: z.array(sample).describe("Predictions of held-out groups"),
  notice: z.string().nullable().describe("Why there are no scores"),
});

export type Batch = z.output<typeof batchRecord>;
export type BatchFit = z.output<typeof fitRecord>;

export interface ProfileSummary {
  model_version: string;
  notice: string | null;
  /** How many files the means are over. */
  files: number;
  newest_file_at: string | null;
}

/** Each list has the week's 168 hours, from Monday's first. */
export interface WeekPage {
  predicted_trips: number[];
  lower: number[];
  upper: number[];
}

export interface ZonesPage {
  zones: { zone_id: number; predicted_trips: number }[];
}

/** Padded, so that batches sort in their own order. */
export const batchName = (batch: number): string => String(batch).padStart(8, "0");

export const profileKeys = {
  ledger: (dataset: string) => `${dataset}/batches/ledger.json`,
  groups: (dataset: string, batch: number) => `${dataset}/batches/groups/${batchName(batch)}.parquet`,
  fits: (dataset: string) => `${dataset}/batches/fits/`,
  fit: (dataset: string, batch: number) => `${profileKeys.fits(dataset)}${batchName(batch)}.json`,
  // In the predictions table. Batches and their fits are written by different jobs, so they share no item.
  datasets: "batched-datasets",
  batchItems: (dataset: string) => `batches#${dataset}`,
  fitItems: (dataset: string) => `batch-fits#${dataset}`,
  weekPage: (zone: number | string) => `week#${zone}#`,
  zonesPage: "zones",
};

/** Rounded, and held to what DynamoDB's client accepts: one wild distance can send a straight line past any bound. */
export const storable = (value: number, decimals = 3): number =>
  Number(Math.min(1e12, Math.max(0, value)).toFixed(decimals));
