import type { DemandRow } from "./records.ts";

export interface DemandSummary {
  model_version: string;
  notice: string | null;
  /** The local start of the newest complete hour. */
  data_through: number;
  /** The local starts of the predicted hours, and of those that the zones' `actual` describes. */
  hours: number[];
  past_hours: number[];
}

export interface NamedZone {
  zone_id: DemandRow["zone_id"];
  zone: string | null;
  borough: string | null;
}

export type Trips = Pick<DemandRow, "predicted_trips" | "lower" | "upper">;

/** Every list is in the order of the summary's hours. */
export interface ZonePage extends NamedZone {
  coming: Trips[];
  actual: (number | null)[];
}

/** Busiest first. */
export interface HourPage {
  ranked: (NamedZone & Trips)[];
}

/** As many as surely fit in one item. */
export const MOST_RANKED = 500;

export const snapshotName = (dataset: string): string => `demand#${dataset}`;
export const ZONE_PAGES = "zone#";
// Pages are found by how their names begin, and zone 1 must not find zone 10.
export const zonePage = (place: string | number): string => `${ZONE_PAGES}${String(place).length}:${place}`;
export const hourPage = (horizon: number): string => `hour#${horizon}#`;
