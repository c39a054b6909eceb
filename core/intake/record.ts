import type { Field } from "./column-names.ts";
import type { DateOrder } from "./settings.ts";
import type { FileKind, FileSummary, PlaceKind } from "./tables.ts";
import type { DecimalMark } from "./values/numbers.ts";
import type { DistanceUnit, SpeedUnit } from "./values/units.ts";

export const ORIGINS = ["configured", "inferred", "default"] as const;

/** One thing that is known of a data set, and how. */
export interface Fact<Value> {
  value: Value;
  origin: (typeof ORIGINS)[number];
  /** The setting that gives it, or what it was inferred from, which is mostly a file's key. A default has neither. */
  from: string | null;
}

export const configured = <Value>(value: Value, from: string): Fact<Value> => ({ value, origin: "configured", from });
export const inferred = <Value>(value: Value, from: string): Fact<Value> => ({ value, origin: "inferred", from });
export const byDefault = <Value>(value: Value): Fact<Value> => ({ value, origin: "default", from: null });

/** Null is where nothing has called for one. */
export interface LayoutFacts {
  columns: Fact<Partial<Record<Field, string[]>>>;
  date_order: Fact<DateOrder> | null;
  decimal_mark: Fact<DecimalMark> | null;
}

/** How rows were read: those of one file, or of a whole data set. */
export interface Facts {
  time_zone: Fact<string>;
  places: Fact<PlaceKind> | null;
  /** Of distances or speeds, as they are written. */
  unit: Fact<DistanceUnit | SpeedUnit> | null;
  /** The time zone in which the coordinates lie. */
  located_in: Fact<string> | null;
  layouts: LayoutFacts[];
}

export interface FileReading extends FileSummary {
  /** Zones, covariates and the like only describe a data set's rows, and have none. */
  facts?: Facts | undefined;
}

/** Something that a table's values may settle. The reader notes here whether they did, or it leaned on the record. */
export interface Question<Value> {
  recorded: Fact<Value> | undefined;
  shown?: Value;
  leaned?: boolean;
}

/** The record's answer, for a table whose values give none. */
export function leanOn<Value>(question: Question<Value> | undefined): Value | undefined {
  if (question?.recorded) question.leaned = true;
  return question?.recorded?.value;
}

/** How one table is being read. */
export interface TableReading extends Pick<Facts, "time_zone" | "unit">, Pick<LayoutFacts, "columns"> {
  places: Question<PlaceKind>;
  dateOrder: Question<DateOrder>;
  decimalMark: Question<DecimalMark>;
  locatedIn?: string | undefined;
}

export const RECORD_FORMAT = 1;

/** What a data set is. Every file and event after its first is read by this, and held against it. */
export interface DatasetRecord extends Facts {
  format: number;
  /** Of its rows, the first one first. Trips, counts and a profile can share a data set. */
  kinds: Fact<FileKind>[];
  holidays: Fact<string>;
  /** Of trips or counts, once they are in the panel. */
  step_minutes: Fact<number> | null;
  /** None of its files has a row that counts, so it binds no other. */
  is_empty: boolean;
}
