import { Ambiguity } from "../intake/ambiguity.ts";
import { plainName } from "../intake/column-names.ts";
import type { Source, Workspace } from "../intake/formats/source.ts";
import { type Layout, placesNamed } from "../intake/layout.ts";
import type { DateOrder, LayoutSettings } from "../intake/settings.ts";
import { settleDecimalMarks } from "../intake/values/number-sql.ts";
import { settleDateOrder } from "../intake/values/time-spelling.ts";
import { countryOf } from "../time/countries.ts";
import { type Inquiry, named, type Roles } from "./inquiry.ts";
import { formatOf } from "./places.ts";
import type { Time } from "./times.ts";
import { distanceUnitOf, NOTHING_TELLS, speedUnitOf, standInsOf } from "./units.ts";
import { wallClockEvidence } from "./wall-clock.ts";

/** Cells of about 0.7 km², a short walk across. */
const H3_RESOLUTION = 8;
const NEW_YORK = "America/New_York";
const ORDERS: Record<DateOrder, string> = { mdy: "month first", dmy: "day first", ymd: "year first" };

/** How dates and numbers are spelled, as the reader itself settles it over the whole table. */
export async function spellingOf(
  inquiry: Inquiry,
  work: Workspace,
  source: Source,
  { fields, series = [] }: Roles,
): Promise<LayoutSettings> {
  const { feed, evidence, ask } = inquiry;
  const found: LayoutSettings = {};
  const answer = (error: unknown): Promise<string> => (error instanceof Ambiguity ? ask(error) : Promise.reject(error));
  const sources = (...names: (keyof Roles["fields"])[]) =>
    names.map((name) => (fields[name] ?? []).map((column) => column.source));
  if (!feed.dateOrder) {
    const shown = async (): Promise<DateOrder | undefined> => {
      const order = await settleDateOrder(work, source, sources("pickup_time", "dropoff_time", "time"), feed);
      if (order) evidence.push(`Dates are ${ORDERS[order]}: some can be read no other way.`);
      return order;
    };
    const order = await shown().catch(answer);
    if (order) found.dateOrder = order as DateOrder;
  }
  const counts = sources("pickups").flat();
  const figures =
    series.length > 0
      ? []
      : [...counts, ...sources("distance", "fare", "total", "speed", "volume", "occupancy").flat()];
  const mark = await settleDecimalMarks(work.duck, source, figures, feed, counts).then(() => undefined, answer);
  return mark ? { ...found, decimalMark: mark as "." | "," } : found;
}

/** The options that a table's values call for, less those that are set already. `country` is where it is known. */
export function optionsOf(
  inquiry: Inquiry,
  roles: Roles,
  time: Time,
  timeZone: string,
  country: string | undefined,
): LayoutSettings {
  const { sample, feed, evidence } = inquiry;
  const { kind, fields, series } = roles;
  const found: LayoutSettings = {};
  const wallClock = feed.wallClock === undefined && wallClockEvidence(sample, roles, time, timeZone);
  if (wallClock) {
    found.wallClock = true;
    evidence.push(`The times claim to be UTC, and are read as local wall-clock time (wallClock): ${wallClock}.`);
  }
  if (fields.distance && kind === "trips" && !feed.distanceUnit) {
    const [unit, because] = distanceUnitOf(sample, roles, country);
    if (because !== NOTHING_TELLS) found.distanceUnit = unit;
    evidence.push(`${named(fields.distance)} is in ${unit} (distanceUnit): ${because}.`);
  }
  const speeds = kind === "readings" ? (series ?? fields.speed!) : undefined;
  if (speeds && !feed.speedUnit) {
    const [unit, because] = speedUnitOf(speeds, country);
    if (because !== NOTHING_TELLS) found.speedUnit = unit;
    evidence.push(`Speeds are in ${unit} (speedUnit): ${because}.`);
  }
  const standIns = speeds && !feed.noReading ? standInsOf(speeds) : [];
  if (standIns.length > 0) {
    found.noReading = standIns;
    evidence.push(`${standIns} means no reading (noReading): it recurs, far above every other speed.`);
  }
  const ids = [fields.pickup_place ?? fields.place, fields.dropoff_place].flatMap((columns) => columns?.[0] ?? []);
  const format =
    !feed.placeFormat && formatOf(ids, [(fields.pickup_name ?? fields.zone)?.[0], fields.dropoff_name?.[0]]);
  if (format) {
    found.placeFormat = format;
    evidence.push(
      `Ids that lost zeros in a spreadsheet get them back (placeFormat "${format}"): others have that form, and no two with different names become one.`,
    );
  }
  return found;
}

/** What stands for a place, where the columns' names would mislead or there is no such column. */
export function placingOf(
  { feed, evidence }: Inquiry,
  { kind, fields }: Roles,
  known: Layout | undefined,
  timeZone: string | undefined,
  mayUseCells: boolean,
): LayoutSettings {
  const [place] = fields.pickup_place ?? fields.place ?? [];
  if (!place) {
    if (kind !== "trips" || feed.h3Resolution !== undefined || !mayUseCells) return {};
    evidence.push(
      `The trips have coordinates and no places, so they are gathered into H3 cells of about 0.7 km² (h3Resolution).`,
    );
    return { h3Resolution: H3_RESOLUTION };
  }
  const name = plainName(place.name);
  const taken = known ? known.places : placesNamed(name, true);
  // Many cities number their places from 1, and many countries have postal codes.
  const isTlc = (timeZone ?? NEW_YORK) === NEW_YORK && (known !== undefined || name !== "locationid");
  const isZip = !timeZone || countryOf(timeZone) === "US";
  if (feed.places || taken === "own" || (taken === "zip" ? isZip : isTlc)) {
    if (taken === "tlc" && !feed.places)
      evidence.push(`${named([place])} holds New York's taxi zones. If not, set places to "own".`);
    return {};
  }
  evidence.push(
    `${named([place])} holds the city's own ids (places), and not ${taken === "zip" ? "ZIP codes" : "New York's taxi zones"}.`,
  );
  return { places: "own" };
}
