import { IANAZone } from "luxon";
import * as z from "zod";
import { MAX_ID_LENGTH } from "./bounds.ts";
import type { CovariateSettings } from "./covariates/settings.ts";
import { DATASET_NAME, DATASET_NAME_RULE } from "./file-names.ts";

const timeZone = z.string().refine((name) => IANAZone.isValidZone(name), 'Expected a name such as "America/Chicago"');
const column = z.string().min(1);
/** Several columns are added where they hold numbers, and joined where they hold a time or an id. Null is no column. */
const columns = z.union([column, z.array(column).min(1), z.null()]).optional();
/** The columns that each hold one series, or true for every column but the time. */
const columnPerSeries = z.union([z.boolean(), z.array(column).min(1)]).optional();

const tripColumns = {
  pickup_time: columns,
  dropoff_time: columns,
  pickup_place: columns,
  dropoff_place: columns,
  pickup_name: columns,
  dropoff_name: columns,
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
  latitude: columns,
  longitude: columns,
};
const roadColumns = {
  sensor_id: columns,
  time: columns,
  lane: columns,
  speed: columns,
  volume: columns,
  occupancy: columns,
  latitude: columns,
  longitude: columns,
};

const spelling = {
  dateOrder: z.enum(["mdy", "dmy", "ymd"]).optional(),
  decimalMark: z.enum([".", ","]).optional(),
  /** Epoch numbers and times marked as UTC really count the local wall clock. */
  wallClock: z.boolean().optional(),
};
const tripOptions = {
  distanceUnit: z.enum(["miles", "km", "m", "ft"]).optional(),
  places: z.enum(["tlc", "zip", "own"]).optional(),
  columnPerPlace: columnPerSeries,
  /** Trips with coordinates and no places are gathered into H3 cells of this resolution. */
  h3Resolution: z.int().min(0).max(15).optional(),
  /** Gives numbered places back the zeros that a spreadsheet took. */
  placeFormat: z
    .string()
    .regex(/^0{1,20}(\.0{1,20})?$/, 'Expected zeros, such as "000" or "0.00"')
    .optional(),
  /** From a place's former id to its present one. */
  placeAliases: z.record(z.string(), z.string().min(1).max(MAX_ID_LENGTH)).optional(),
};
const roadOptions = {
  speedUnit: z.enum(["mph", "km/h", "m/s"]).optional(),
  columnPerSensor: columnPerSeries,
  /** Figures that stand for "no reading", in the file's own unit. */
  noReading: z.array(z.number()).optional(),
};

const layout = z.strictObject({
  ...spelling,
  ...tripOptions,
  ...roadOptions,
  columns: z.strictObject({ ...tripColumns, ...roadColumns }).optional(),
});

const feed = z.strictObject({
  timeZone: timeZone.optional(),
  holidays: z.string().optional(),
  ...layout.shape,
  /** Further layouts that the data set's files come in. Each takes the options above that it does not set itself. */
  layouts: z.array(layout).optional(),
});

const limit = (fallback: number) => z.number().positive().default(fallback);

export const intakeSettings = {
  trips: z
    .strictObject({
      timeZone: timeZone.optional(),
      ...spelling,
      ...tripOptions,
      columns: z.strictObject(tripColumns).optional(),
    })
    .prefault({}),
  roads: z
    .strictObject({
      timeZone: timeZone.optional(),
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

type FeedSettings = z.output<z.ZodObject<typeof intakeSettings>>;
export type IntakeSettings = FeedSettings & { covariates?: CovariateSettings };
export type FileSettings = IntakeSettings["files"];
export type Family = "trips" | "roads";
export type DateOrder = NonNullable<z.output<typeof spelling.dateOrder>>;

export type LayoutSettings = z.output<typeof layout>;
export type DatasetSettings = z.output<typeof feed>;

export const DEFAULT_ZONES: Record<Family, string> = { trips: "America/New_York", roads: "America/Los_Angeles" };

/** The settings in force for one data set. `section` is where a message sends the user to change them. */
export type Feed = DatasetSettings & { timeZone: string; section: string };

export function feedOf(settings: IntakeSettings, dataset: string | undefined, family: Family): Feed {
  const own = dataset !== undefined && Object.hasOwn(settings.datasets, dataset) ? settings.datasets[dataset] : null;
  const shared = settings[family];
  return {
    ...shared,
    ...own,
    timeZone: own?.timeZone ?? shared.timeZone ?? DEFAULT_ZONES[family],
    section: own ? `datasets.${dataset}` : family,
  };
}

/** One feed for each of the data set's layouts. */
export function feedsOf(settings: IntakeSettings, dataset: string | undefined, family: Family): Feed[] {
  const first = feedOf(settings, dataset, family);
  const { columns: _, columnPerPlace: _places, columnPerSensor: _sensors, layouts = [], ...options } = first;
  return [first, ...layouts.map((own, at) => ({ ...options, ...own, section: `${first.section}.layouts[${at}]` }))];
}

/** The time zone that the settings give a data set, if they give one, and which of them does. */
export function statedZone(
  settings: IntakeSettings,
  dataset: string,
  family: Family,
): { timeZone: string; setting: string } | undefined {
  const own = Object.hasOwn(settings.datasets, dataset) ? settings.datasets[dataset]!.timeZone : undefined;
  const timeZone = own ?? settings[family].timeZone;
  return timeZone ? { timeZone, setting: `${own ? `datasets.${dataset}` : family}.timeZone` } : undefined;
}

/** The setting from which a layout has one of its options. */
export function settingOf(
  settings: IntakeSettings,
  dataset: string,
  { section }: Feed,
  family: Family,
  option: keyof LayoutSettings,
): string {
  const own = Object.hasOwn(settings.datasets, dataset) ? settings.datasets[dataset] : undefined;
  const further = own?.layouts?.[Number(/\[(\d+)\]$/.exec(section)?.[1])];
  if (further?.[option] !== undefined) return `${section}.${option}`;
  return `${own?.[option] === undefined ? family : `datasets.${dataset}`}.${option}`;
}

declare module "../settings/settings.ts" {
  interface Settings extends FeedSettings {}
}
