import { Ambiguity } from "../intake/ambiguity.ts";
import { type Field, KIND_FIELDS, plainName } from "../intake/column-names.ts";
import type { Source, Workspace } from "../intake/formats/source.ts";
import { familyOf, isTlcDataset, type Layout } from "../intake/layout.ts";
import { type Mapping, matchKind } from "../intake/match.ts";
import type { Family, Feed, LayoutSettings } from "../intake/settings.ts";
import { canonicalZone, countryOf } from "../time/countries.ts";
import { type Ask, type Inquiry, LEFT_OPEN, named, type Roles, stated } from "./inquiry.ts";
import { optionsOf, placingOf, spellingOf } from "./options.ts";
import { inferRoles } from "./roles.ts";
import type { Sample } from "./sample.ts";
import { type FoundZone, zoneOfCoordinates, zoneOfName, zoneOfOffsets, zonesOfOffsets } from "./time-zone.ts";
import { isDateOnly, type Time, timeOf } from "./times.ts";
import { countsInUtc, nightShare } from "./wall-clock.ts";

export interface Request {
  key: string;
  /** The settings that the table would have in each family. */
  feedOf(family: Family): Feed;
  /** The time zone that the user has set, which stands. */
  zoneOf(family: Family): FoundZone | undefined;
  /** Where the header is known already, so that only the options are left to find. */
  known?: Layout | undefined;
  mayUseCells?: boolean | undefined;
  ask: Ask;
}

export interface Proposal {
  kind: Layout["kind"];
  roles: Roles;
  /** Whether the columns' usual names or a mapping told their roles. */
  wasKnown: boolean;
  /** The time zone that its coordinates lie in. */
  located: string | undefined;
  /** Which columns are what. */
  mapping: LayoutSettings;
  options: LayoutSettings;
  /** Undefined where nothing tells. */
  zone: FoundZone | undefined;
  evidence: string[];
  unread: string[];
}

export function rolesIn({ columns }: Sample, { kind, fields, seriesColumns }: Layout): Roles {
  const at = (positions: number[]) => positions.map((position) => columns[position]!);
  const entries = Object.entries(fields).map(([field, positions]) => [field, at(positions)]);
  return { kind, fields: Object.fromEntries(entries), series: seriesColumns && at(seriesColumns) };
}

/** A column with a usual name would be read unasked, so each that has another meaning here is turned off. */
function mappingOf({ columns }: Sample, { kind, fields, series }: Roles): LayoutSettings {
  const names = Object.entries(fields).map(([field, own]) => [
    field,
    own.length === 1 ? own[0]!.name : own.map(({ name }) => name),
  ]);
  const mapping: Mapping = Object.fromEntries(names);
  if (series)
    return {
      columns: mapping,
      [kind === "counts" ? "columnPerPlace" : "columnPerSensor"]: series.map(({ name }) => name),
    };
  const all = KIND_FIELDS.filter((each) => each.kind === kind).flatMap(({ needs, may, never = [] }) => [
    ...needs,
    ...may,
    ...never,
  ]);
  const usual = matchKind(
    columns.map(({ source }) => plainName(source.name)),
    { kind, needs: [], may: all },
  )!.fields;
  for (const field of Object.keys(usual) as Field[]) mapping[field] ??= null;
  if (kind === "counts") mapping.place ??= null;
  return { columns: mapping };
}

async function findZone(
  { evidence, ask, feed }: Inquiry,
  request: Request,
  roles: Roles,
  time: Time,
): Promise<FoundZone | undefined> {
  const [set, located] = [request.zoneOf(familyOf(roles.kind)), zoneOfCoordinates(roles)];
  if (set && located && canonicalZone(set.timeZone) !== canonicalZone(located.timeZone)) {
    evidence.push(`Check the time zone: ${located.because}, which is in ${located.timeZone}.`);
  }
  if (set ?? located) return set ?? located;
  const { agency, timeZone: usual } = roles.conventions ?? {};
  if (usual) return { timeZone: usual, because: `it is that of ${agency}`, tellsCountry: true };
  const fitting = zonesOfOffsets(time);
  const city = isTlcDataset(request.known?.dataset) ? undefined : zoneOfName(request.key);
  const other = request.zoneOf(familyOf(roles.kind) === "trips" ? "roads" : "trips");
  const found =
    [city, other].find((zone) => zone && (fitting.length === 0 || fitting.includes(zone.timeZone))) ??
    zoneOfOffsets(time, fitting);
  if (found || request.known || !countsInUtc(time) || feed.wallClock || isDateOnly(time)) return found;
  if ([feed.timeZone, "UTC"].some((zone) => nightShare(roles, time, zone) < 0.08)) return undefined;
  const doubt = `the times in ${named(time.columns)} are in UTC, and nothing says which city's they are.`;
  const remedy = `Give --time-zone, or set ${feed.section}.timeZone, to a name such as "Europe/Paris".`;
  const timeZone = await ask(new Ambiguity(doubt, feed.section, "timeZone", [], remedy));
  return timeZone === LEFT_OPEN ? undefined : { timeZone, because: "you said so", tellsCountry: true };
}

/** The settings that would read a table, with the evidence for each. */
export async function propose(work: Workspace, source: Source, sample: Sample, request: Request): Promise<Proposal> {
  const { known, ask } = request;
  const [trips, roads] = [request.feedOf("trips"), request.feedOf("roads")];
  const first: Inquiry = {
    sample,
    feed: { ...trips, columns: { ...roads.columns, ...trips.columns } },
    evidence: [],
    ask,
  };
  const roles = known ? rolesIn(sample, known) : await inferRoles(first);
  const set = known?.feed ?? request.feedOf(familyOf(roles.kind));
  const { agency, timeZone: _, ...conventions } = roles.conventions ?? {};
  const inquiry = { ...first, feed: { ...set, ...conventions } };
  if (agency)
    inquiry.evidence.push(
      `${agency} always has ${Object.entries(conventions)
        .map((pair) => pair.join(" "))
        .join(" and ")}.`,
    );
  for (const field of known ? [] : (Object.keys(roles.fields) as Field[]))
    roles.fields[field] = stated(first, field) ?? roles.fields[field]!;
  const spelling = await spellingOf(inquiry, work, source, roles);
  const time = timeOf((roles.fields.pickup_time ?? roles.fields.time)!);
  const zone = await findZone(inquiry, request, roles, time);
  const timeZone = zone?.timeZone ?? inquiry.feed.timeZone;
  const country = zone ? countryOf(timeZone) : undefined;
  const read = [...Object.values(roles.fields).flat(), ...(roles.series ?? [])];
  const placing = placingOf(inquiry, roles, known, zone?.timeZone, request.mayUseCells ?? true);
  return {
    kind: roles.kind,
    roles,
    wasKnown: known !== undefined,
    located: zoneOfCoordinates(roles)?.timeZone,
    mapping: {
      ...(known?.places && known.places !== "own" && { places: known.places }),
      ...mappingOf(sample, roles),
      ...placing,
    },
    options: { ...conventions, ...spelling, ...optionsOf(inquiry, roles, time, timeZone, country), ...placing },
    zone,
    evidence: inquiry.evidence,
    unread: sample.columns.filter((column) => !read.includes(column)).map(({ name }) => name),
  };
}
