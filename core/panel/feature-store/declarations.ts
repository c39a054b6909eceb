import type { Columns } from "../../stores/duck.ts";
import { floorTo, HOUR, MINUTE, QUARTER_HOUR, weekdayOf } from "../../time/clock.ts";

export interface Feature {
  type: "DOUBLE" | "BIGINT" | "BOOLEAN";
  description: string;
}

/** Features of a place, over windows of one length that end every `step`. A window holds its start, and not its end. */
export interface FeatureTable {
  name: string;
  /** The column that holds the window's end. The place is in `zip`, whatever kind of place it is. */
  timeColumn: string;
  length: number;
  step: number;
  features: Record<string, Feature>;
}

export const PICKUP_TABLE = {
  name: "trip_pickup_features",
  timeColumn: "tpep_pickup_datetime",
  length: HOUR,
  step: QUARTER_HOUR,
  features: {
    mean_fare_window_1h_pickup_zip: {
      type: "DOUBLE",
      description: "Mean fare of the trips that began here in the window and had ended by its close",
    },
    count_trips_window_1h_pickup_zip: { type: "BIGINT", description: "Trips that began here in the window" },
  },
} as const satisfies FeatureTable;

export const DROPOFF_TABLE = {
  name: "trip_dropoff_features",
  timeColumn: "tpep_dropoff_datetime",
  length: 30 * MINUTE,
  step: 30 * MINUTE,
  features: {
    count_trips_window_30m_dropoff_zip: { type: "BIGINT", description: "Trips that ended here in the window" },
    dropoff_is_weekend: { type: "BOOLEAN", description: "Whether the window closes on a Saturday or a Sunday" },
  },
} as const satisfies FeatureTable;

export const FEATURE_TABLES: FeatureTable[] = [PICKUP_TABLE, DROPOFF_TABLE];

export const FEATURE_COLUMNS: Columns = Object.fromEntries(
  FEATURE_TABLES.flatMap(({ features }) => Object.entries(features).map(([name, { type }]) => [name, type])),
);

export const columnsOf = ({ timeColumn, features }: FeatureTable): Columns => ({
  zip: "VARCHAR",
  [timeColumn]: "TIMESTAMP",
  ...Object.fromEntries(Object.entries(features).map(([feature, { type }]) => [feature, type])),
});

/** What is looked up: the two places, as of the pickup (local milliseconds). */
export interface Lookup {
  pickupPlace: string;
  dropoffPlace: string;
  pickupTime: number;
}

/** The values of windows that data covers. `meanFare` is NaN where no trip had ended. */
export interface Windows {
  meanFare: number;
  pickups: number;
  dropoffs: number;
}

// Floor, never round up: the next window would hold this trip's own fare.
export const lastClosed = ({ step }: FeatureTable, time: number): number => floorTo(time, step);

export const isWeekend = (local: number): boolean => weekdayOf(local) >= 5;
