import { KINDS, type KindName } from "../kinds/index.ts";
import type { Columns } from "../stores/duck.ts";

/**
 * The clean form of each kind of file. A TIMESTAMP is local wall-clock time; `timestamp` is the instant, in epoch
 * milliseconds. `source_row` counts from 1 in the file's own order.
 */
export const TABLES = {
  ...(Object.fromEntries(KINDS.map(({ name, columns }) => [name, columns])) as Record<KindName, Columns>),
  profile: {
    hour: "INTEGER",
    weekday: "INTEGER",
    zone_num: "INTEGER",
    service_zone_num: "INTEGER",
    trip_count: "DOUBLE",
    trip_distance: "DOUBLE",
    fare_amount: "DOUBLE",
    extra: "DOUBLE",
    tip_amount: "DOUBLE",
    source_row: "BIGINT",
  },
  zones: { place: "VARCHAR", borough: "VARCHAR", zone: "VARCHAR", service_zone: "VARCHAR" },
  /** `geometry` is GeoJSON, in longitude and latitude. `zone` and `borough` are filled where the shapes name them. */
  shapes: { place: "VARCHAR", borough: "VARCHAR", zone: "VARCHAR", geometry: "VARCHAR" },
  sensors: { sensor_id: "VARCHAR", latitude: "DOUBLE", longitude: "DOUBLE" },
  /** A row for each value, which holds for `minutes` from its time. The instants are null where the file gave no offset. */
  covariates: {
    time: "TIMESTAMP",
    timestamp: "BIGINT",
    minutes: "INTEGER",
    issued_at: "TIMESTAMP",
    issued_timestamp: "BIGINT",
    place: "VARCHAR",
    name: "VARCHAR",
    value: "DOUBLE",
  },
} as const satisfies Record<string, Columns>;

/** What a file of trips or counts says of its own places, such as stations. All but `place` may be null. */
export const PLACES = { place: "VARCHAR", name: "VARCHAR", latitude: "DOUBLE", longitude: "DOUBLE" } as const;

/** The place of counts that are one series. */
export const SINGLE_PLACE = "all";

export type FileKind = keyof typeof TABLES;

/** What a data set's places are: TLC zones, ZIP codes, or the user's own ids. */
export type PlaceKind = "tlc" | "zip" | "own";

/** Zones, shapes, sensors and covariates that name no data set belong here, and serve every data set. */
export const REFERENCE_DATASET = "reference";

export interface Reading {
  sensorId: string;
  timestamp: number;
  speedMph: number;
  volume?: number | undefined;
  occupancy?: number | undefined;
  latitude?: number | undefined;
  longitude?: number | undefined;
}

/** Times are local milliseconds: the wall clock read as if it were UTC. */
export interface Trip {
  pickupTime: number;
  dropoffTime?: number | undefined;
  pickupPlace: string;
  dropoffPlace?: string | undefined;
  distanceMiles?: number | undefined;
  fare?: number | undefined;
  total?: number | undefined;
}

/** What reading a file found. `first` and `last` are local, as YYYY-MM-DD HH:MM:SS. */
export interface FileSummary {
  kind: FileKind;
  dataset: string;
  time_zone: string;
  places: PlaceKind | null;
  rows_read: number;
  rows_kept: number;
  set_aside: Record<string, number>;
  first: string | null;
  last: string | null;
  warnings: string[];
}
