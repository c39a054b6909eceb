import { InputError } from "../../core/errors.ts";
import { formatMonth } from "../../core/time/clock.ts";

export const TLC_URL = "https://d37ci6vzurychx.cloudfront.net";
/** Always there, so it tells a month that is missing from a server that refuses everything. */
export const ZONE_TABLE = "misc/taxi_zone_lookup.csv";

export const FIRST_MONTHS = { yellow: "2009-01", green: "2014-01", fhv: "2015-01", fhvhv: "2019-02" } as const;
export type Service = keyof typeof FIRST_MONTHS;

export interface Wanted {
  /** Under the server's root. */
  path: string;
  month?: string;
}

const MONTH = /^((?:19|20)\d\d)-(0[1-9]|1[0-2])$/;

function monthsOf(range: string): string[] {
  const ends = range.split("..").map((end) => MONTH.exec(end.trim()));
  if (ends.length > 2 || ends.includes(null)) {
    throw new InputError(`"${range}" is not a month or a range of months. Write 2024-01, or 2024-01..2024-06.`);
  }
  const [first, last = first] = ends.map((end) => Number(end![1]) * 12 + Number(end![2]) - 1) as [number, number?];
  if (last < first) throw new InputError(`"${range}" ends before it begins. Put the earlier month first.`);
  return Array.from({ length: last - first + 1 }, (_, later) => formatMonth(Date.UTC(1900, first + later - 1900 * 12)));
}

export function filesFor(what: Service | "zones", ranges: string[]): Wanted[] {
  if (what === "zones") {
    if (ranges.length > 0) throw new InputError("The zone files have no months. Run: streetcast download zones");
    return [{ path: ZONE_TABLE }, { path: "misc/taxi_zones.zip" }];
  }
  if (ranges.length === 0) throw new InputError(`Name the months, as in: streetcast download ${what} 2024-01..2024-06`);
  const months = [...new Set(ranges.flatMap(monthsOf))].sort();
  if (months[0]! < FIRST_MONTHS[what]) throw new InputError(`TLC's ${what} files begin at ${FIRST_MONTHS[what]}.`);
  return months.map((month) => ({ path: `trip-data/${what}_tripdata_${month}.parquet`, month }));
}
