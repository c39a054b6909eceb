import { keepSameTime } from "../time/clock.ts";
import { familyOf } from "./layout.ts";
import type { DatasetRecord, Fact, Facts } from "./record.ts";
import type { FileKind, PlaceKind } from "./tables.ts";

/** A file or an event, as it was read. */
export interface Arrival extends Partial<Pick<Facts, "places" | "located_in">> {
  dataset: string;
  kind: FileKind;
}

export interface Contradiction {
  /** An event's reason in the quarantine. */
  reason: string;
  cause: string;
  /** The way out, for rows that do belong to the data set. */
  remedy?: string;
}

const SCHEMES: Record<PlaceKind, string> = { tlc: "TLC zones", zip: "ZIP codes", own: "ids of its own" };

const source = ({ from }: Fact<unknown>): string => (from ? ` (from ${from})` : "");

const isOfOneLayout = ({ origin, from }: Fact<unknown>): boolean =>
  origin === "configured" && from!.includes(".layouts[");

/** Each finds one way in which mixing the rows in would make the data set's answers wrong. */
const RULES: ((arrival: Arrival, record: DatasetRecord) => Contradiction | undefined)[] = [
  ({ dataset, kind }, { kinds }) => {
    if (kinds.some(({ value }) => familyOf(value) === familyOf(kind))) return undefined;
    const cause = `it holds ${kind}, and the data set ${dataset} holds ${kinds[0]!.value}${source(kinds[0]!)}`;
    return { reason: "other_kind", cause };
  },
  ({ dataset, places }, { places: recorded }) => {
    if (!places || !recorded || recorded.origin === "default" || places.value === recorded.value) return undefined;
    // A setting for the whole data set is a correction, and has the other files read again.
    if (places.origin === "configured" && !isOfOneLayout(places) && !isOfOneLayout(recorded)) return undefined;
    return {
      reason: "other_places",
      cause: `its places are ${SCHEMES[places.value]}, and the data set ${dataset} has ${SCHEMES[recorded.value]}${source(recorded)}`,
      remedy: `If both name the same places, set datasets.${dataset}.places to the scheme that they share; "own" takes any id.`,
    };
  },
  ({ dataset, located_in }, record) => {
    if (!located_in || !record.located_in) return undefined;
    if ([record.located_in, record.time_zone].some(({ value }) => keepSameTime(value, located_in.value)))
      return undefined;
    return {
      reason: "other_time_zone",
      cause: `its coordinates lie in ${located_in.value}, and those of the data set ${dataset} in ${record.located_in.value}${source(record.located_in)}`,
    };
  },
];

/** The one place at which files and events are held against their data set's record. */
export function contradictionOf(arrival: Arrival, record: DatasetRecord | undefined): Contradiction | undefined {
  if (!record || record.is_empty) return undefined;
  for (const rule of RULES) {
    const found = rule(arrival, record);
    if (found) return found;
  }
  return undefined;
}
