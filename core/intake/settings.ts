import { IANAZone } from "luxon";
import * as z from "zod";
import { DATASET_NAME, DATASET_NAME_RULE } from "./file-names.ts";

const timeZone = z.string().refine((name) => IANAZone.isValidZone(name), 'Expected a name such as "America/Chicago"');
const column = z.string().min(1);
/** Several columns are added where they hold numbers, and joined where they hold a time or an id. */
const columns = z.union([column, z.array(column).min(1)]).optional();

const tripColumns = {
  pickup_time: columns,
  dropoff_time: columns,
  pickup_place: columns,
  dropoff_place: columns,
  pickup_longitude: columns,
  pickup_latitude: columns,
  dropoff_longitude: columns,
  dropoff_latitude: columns,
  distance: columns,
  fare: columns,
  total: columns,
  time: columns,
  place: columns,
  pickups: columns,
  zone: columns,
  borough: columns,
};
const roadColumns = {
  sensor_id: columns,
  time: columns,
  speed: columns,
  volume: columns,
  occupancy: columns,
  latitude: columns,
  longitude: columns,
};

const spelling = {
  dateOrder: z.enum(["mdy", "dmy", "ymd"]).optional(),
  decimalMark: z.enum([".", ","]).optional(),
};
const tripOptions = {
  distanceUnit: z.enum(["miles", "km", "m"]).optional(),
  places: z.enum(["tlc", "zip", "own"]).optional(),
};
const roadOptions = {
  speedUnit: z.enum(["mph", "km/h", "m/s"]).optional(),
  /** Every column but the time is a sensor, whatever it is called. */
  columnPerSensor: z.boolean().optional(),
};

const feed = z.strictObject({
  timeZone: timeZone.optional(),
  ...spelling,
  ...tripOptions,
  ...roadOptions,
  columns: z.strictObject({ ...tripColumns, ...roadColumns }).optional(),
});

const limit = (fallback: number) => z.number().positive().default(fallback);

export const intakeSettings = {
  trips: z
    .strictObject({
      timeZone: timeZone.default("America/New_York"),
      ...spelling,
      ...tripOptions,
      columns: z.strictObject(tripColumns).optional(),
    })
    .prefault({}),
  roads: z
    .strictObject({
      timeZone: timeZone.default("America/Los_Angeles"),
      ...spelling,
      ...roadOptions,
      columns: z.strictObject(roadColumns).optional(),
    })
    .prefault({}),
  /** What one data set does otherwise than `trips` and `roads` say. */
  datasets: z.record(z.string().regex(DATASET_NAME), feed, { error: describeBadName }).default({}),
  files: z
    .strictObject({
      /** For text that is neither UTF-8 nor UTF-16. */
      encoding: z.string().refine(isEncoding, 'Expected an encoding such as "windows-1250"').default("windows-1252"),
      maxFileMb: limit(3000),
      maxUnpackedMb: limit(3000),
      /** Workbooks, shapes and JSON documents, which are read whole. */
      maxDocumentMb: limit(200),
      maxColumns: limit(5000),
      maxLineKb: limit(1000),
      maxJsonDepth: limit(32),
      maxRecordMb: limit(16),
    })
    .prefault({}),
};

function isEncoding(name: string): boolean {
  try {
    return Boolean(new TextDecoder(name));
  } catch {
    return false;
  }
}

function describeBadName(issue: { code?: string }): string | undefined {
  return issue.code === "invalid_key" ? DATASET_NAME_RULE : undefined;
}

export type IntakeSettings = z.output<z.ZodObject<typeof intakeSettings>>;
export type FileSettings = IntakeSettings["files"];
export type Family = "trips" | "roads";
export type DateOrder = NonNullable<z.output<typeof spelling.dateOrder>>;

/** The settings in force for one data set. `section` is where a message sends the user to change them. */
export type Feed = z.output<typeof feed> & { timeZone: string; section: string };

export function feedOf(settings: IntakeSettings, dataset: string | undefined, family: Family): Feed {
  const own = dataset !== undefined && Object.hasOwn(settings.datasets, dataset) ? settings.datasets[dataset] : null;
  const shared = settings[family];
  return {
    ...shared,
    ...own,
    timeZone: own?.timeZone ?? shared.timeZone,
    section: own ? `datasets.${dataset}` : family,
  };
}

export function timeZoneOf(settings: IntakeSettings, dataset: string, family: Family): string {
  return feedOf(settings, dataset, family).timeZone;
}

declare module "../settings/settings.ts" {
  interface Settings extends IntakeSettings {}
}
