import { InputError } from "../errors.ts";
import { byRecord } from "./by-record.ts";
import type { Field } from "./column-names.ts";
import { datasetName } from "./file-names.ts";
import { findLayout, type Layout } from "./layout.ts";
import type { DatasetRecord } from "./record.ts";
import type { IntakeSettings } from "./settings.ts";
import { isEmpty, parseNumber } from "./values/numbers.ts";
import { canonicalId } from "./values/places.ts";
import { isAmbiguousDate, joinTime, OWN_OFFSET, parseTime, type WrittenTime } from "./values/times.ts";

/** An event's values, found by the same names and mappings as a file's columns. */
export interface EventFields {
  layout: Layout;
  isGiven(field: Field): boolean;
  id(field: Field): string | undefined;
  /** Undefined where empty, and NaN where unreadable. */
  number(field: Field): number | undefined;
  /** One for each of the field's columns. */
  numbers(field: Field): (number | undefined)[];
  time(field: Field): WrittenTime | "ambiguous" | undefined;
}

export type RecordOf = (dataset: string) => DatasetRecord | undefined;

type Refusal = { reason: string; dataset?: string | undefined };

/** Gives a reader of events of one kind. Events of a batch mostly share their keys, so each layout is found once. */
export function eventReader(
  settings: IntakeSettings,
  kind: "trips" | "readings",
  recordOf?: RecordOf,
): (event: Record<string, unknown>) => EventFields | Refusal {
  const layouts = new Map<string, Layout | string>();
  const layoutOf = (names: string[], dataset: string | undefined): Layout | string => {
    const isReplayed = dataset && names.includes(kind === "trips" ? "places" : "speed_mph");
    try {
      const layout = findLayout(names, isReplayed ? withoutMapping(settings, dataset) : settings, dataset, kind);
      return layout ? byRecord(layout, names, recordOf?.(layout.dataset), { key: "", settings }) : "missing_fields";
    } catch (error) {
      if (error instanceof InputError) return "repeated_field";
      throw error;
    }
  };
  return (event) => {
    const named = event.dataset ?? undefined;
    const dataset = typeof named === "string" ? datasetName(named) : undefined;
    if (named !== undefined && !dataset) return { reason: "bad_dataset" };
    const names = Object.keys(event);
    if (names.length > settings.files.maxColumns) return { reason: "too_many_fields", dataset };
    const signature = JSON.stringify([dataset, names]);
    const layout = layouts.get(signature) ?? layoutOf(names, dataset);
    layouts.set(signature, layout);
    return typeof layout === "string" ? { reason: layout, dataset } : fieldsOf(layout, Object.values(event));
  };
}

/** A replayed event is clean already. Read through its data set's mapping, it could be converted twice. */
function withoutMapping(settings: IntakeSettings, dataset: string): IntakeSettings {
  const clean = { columns: {}, layouts: [], wallClock: false, noReading: [], placeAliases: {} };
  return { ...settings, datasets: { [dataset]: { ...settings.datasets[dataset], ...clean } } };
}

function fieldsOf(layout: Layout, values: unknown[]): EventFields {
  const valuesOf = (field: Field): unknown[] => layout.fields[field]?.map((position) => values[position]) ?? [];
  const { dateOrder, decimalMark, wallClock } = layout.feed;
  const recorded = {
    order: layout.reading?.dateOrder.recorded?.value,
    mark: layout.reading?.decimalMark.recorded?.value,
  };
  const numberOf = (value: unknown): number | undefined => {
    const isOpen = recorded.mark && typeof value === "string" && /\d[.,]\d{3}(?![\d.,])/.test(value);
    return parseNumber(value, decimalMark ?? (isOpen ? recorded.mark : undefined));
  };
  const numbers: EventFields["numbers"] = (field) => valuesOf(field).map(numberOf);
  return {
    layout,
    isGiven: (field) => !isEmpty(valuesOf(field)[0]),
    id: (field) => valuesOf(field).map(canonicalId).filter(Boolean).join("_") || undefined,
    numbers,
    number(field) {
      const parts = numbers(field);
      return parts.length > 1 ? roundOff(parts.reduce<number>((sum, part) => sum + (part ?? 0), 0)) : parts[0];
    },
    time(field) {
      const parts = valuesOf(field);
      if (parts.some((part) => typeof part !== "string" && typeof part !== "number")) return undefined;
      const text = joinTime(parts.map(String));
      const isOpen = !dateOrder && isAmbiguousDate(text);
      const time = parseTime(text, isOpen ? recorded.order : dateOrder);
      if (time && isOpen && !recorded.order) return "ambiguous";
      return time && wallClock && !RegExp(OWN_OFFSET).test(text) ? { ...time, isInstant: false } : time;
    },
  };
}

/** As files round a sum or a change of units. */
export const roundOff = (value: number): number => Math.round(value * 1e6) / 1e6;
