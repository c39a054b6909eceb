import { InputError } from "../errors.ts";
import { type Field, HIGH_VOLUME_CHARGES, KIND_FIELDS, plainName } from "./column-names.ts";
import { matchCovariates } from "./covariates/match.ts";
import { type Fields, type Match, matchKind } from "./match.ts";
import type { TableReading } from "./record.ts";
import { type Family, type Feed, feedOf, feedsOf, type IntakeSettings } from "./settings.ts";
import { type FileKind, type PlaceKind, REFERENCE_DATASET } from "./tables.ts";
import { type DistanceUnit, distanceUnitIn, type SpeedUnit, speedUnitIn, UNIT_FACTORS } from "./values/units.ts";
import { matchEveryPlace, matchListed, matchSensors } from "./wide-layout.ts";

type Kind = Match["kind"];

/** What a header says about its file. */
export interface Layout {
  kind: Kind;
  dataset: string;
  feed: Feed;
  fields: Fields;
  /** Undefined where only the values can tell. */
  places: PlaceKind | undefined;
  /** Turns the file's distances into miles, or its speeds into mph. */
  unitFactor: number;
  /** The unit that ends the name of their column. */
  namedUnit: DistanceUnit | SpeedUnit | undefined;
  /** Once it has been set beside its data set's record. */
  reading?: TableReading;
  /** Columns that the mapping names and the header lacks. */
  missing: string[];
  /** Where each place or sensor has a column of its own, those columns. */
  seriesColumns?: number[] | undefined;
  /** Whether settings say that the file is of this layout, as against its columns' usual names. */
  isMapped: boolean;
  /** Many other tables would fit too. */
  isLoose: boolean;
}

type Candidate = Match & { name: string | undefined; feed: Feed };

export const familyOf = (kind: FileKind): Family => (kind === "readings" || kind === "sensors" ? "roads" : "trips");

/** Every way in which a header fits one data set's layouts, or with no name the shared ones. */
function candidatesOf(plain: string[], settings: IntakeSettings, name: string | undefined): Candidate[][] {
  const roads = feedsOf(settings, name, "roads");
  return feedsOf(settings, name, "trips").map((trips, at) => {
    const feeds = { trips, roads: roads[at]! };
    const matches = [
      matchListed(plain, "counts", trips),
      matchListed(plain, "readings", feeds.roads),
      ...KIND_FIELDS.map((kind) => matchKind(plain, kind, feeds[familyOf(kind.kind)])),
      matchEveryPlace(plain, trips),
    ];
    return matches.flatMap((match) => (match ? [{ ...match, name, feed: feeds[familyOf(match.kind)] }] : []));
  });
}

/**
 * A file that names no data set belongs to the one whose mapping fits it in full, or names most of its columns if several
 * do. Failing that it may be covariates, or its columns are read by their usual names, and failing that by a mapping that
 * fits loosely, or in part, so that a refusal can say what is missing.
 */
function chooseCandidate(
  plain: string[],
  settings: IntakeSettings,
  dataset?: string,
  only?: Kind,
): Candidate | undefined {
  const names = dataset ? [dataset] : [...mappedDatasets(settings), undefined];
  const byLayout = names
    .flatMap((name) => candidatesOf(plain, settings, name))
    .map((some) => some.filter(({ kind, seriesColumns }) => !only || (kind === only && !seriesColumns)));
  const [claimant] = byLayout
    .flatMap((some) => some.find(({ claim, isLoose }) => claim > 0 && !isLoose) ?? [])
    .sort((a, b) => b.claim - a.claim);
  const covariates = claimant || only ? undefined : matchCovariates(plain, settings.covariates);
  if (covariates) return { ...covariates, name: dataset, feed: feedOf(settings, dataset, "trips") };
  const found = byLayout.flat();
  const loose = found.filter(({ isLoose }) => isLoose);
  const best =
    claimant ??
    found.find(({ name, isLoose }) => name === dataset && !isLoose) ??
    loose.toSorted((a, b) => b.claim - a.claim).find(({ claim, name }) => claim > 0 || name === dataset) ??
    found.find(({ mapped }) => mapped.size > 0);
  if (best || only) return best;
  const name = dataset ?? "roads";
  const feed = feedOf(settings, name, "roads");
  const sensors = matchSensors(plain, feed);
  return sensors ? { ...sensors, name, feed } : loose[0];
}

const mappedDatasets = ({ datasets }: IntakeSettings): string[] =>
  Object.keys(datasets).filter((name) => {
    const { columns, columnPerPlace, columnPerSensor, layouts } = datasets[name]!;
    return columns ?? columnPerPlace ?? layouts ?? Array.isArray(columnPerSensor);
  });

/** Fields that only describe a place, where a second column of the same name does no harm. */
const DESCRIPTIVE = /^(zone|(pickup|dropoff)_name)$/;

export function findLayout(
  header: string[],
  settings: IntakeSettings,
  dataset?: string,
  only?: Kind,
): Layout | undefined {
  const plain = header.map(plainName);
  const best = chooseCandidate(plain, settings, dataset, only);
  if (!best) return undefined;
  const { kind, fields, mapped, claim, seriesColumns, isLoose } = best;
  for (const [field, positions] of Object.entries(fields)) {
    const twice = positions.find((position) => plain[position] && plain.lastIndexOf(plain[position]!) !== position);
    if (twice !== undefined && !seriesColumns && (kind === "zones" || !DESCRIPTIVE.test(field))) {
      throw new InputError(`two columns are called "${header[twice]}". Rename or remove one of them.`);
    }
  }
  const nameOf = (...wanted: Field[]): string => header[wanted.flatMap((field) => fields[field] ?? [])[0]!] ?? "";
  const placeName = plainName(nameOf("pickup_place", "place", "pickup_longitude"));
  const name = best.name ?? (kind === "trips" && claim ? "trips" : usualDataset(kind, plain, placeName));
  const feed = best.name ? best.feed : feedOf(settings, name, familyOf(kind));
  const ownPlaces = mapped.has("pickup_place") || mapped.has("place") || seriesColumns !== undefined;
  if (!fields.total && plainName(nameOf("fare")) === HIGH_VOLUME_CHARGES[0]) {
    fields.total = HIGH_VOLUME_CHARGES.map((charge) => plain.indexOf(charge)).filter((position) => position >= 0);
  }
  const namedUnit = kind === "readings" ? speedUnitIn(nameOf("speed")) : distanceUnitIn(nameOf("distance"));
  const unit = namedUnit ?? (kind === "readings" ? feed.speedUnit : feed.distanceUnit);
  return {
    ...{ kind, dataset: name, feed, fields, seriesColumns, isLoose, namedUnit },
    places: feed.places ?? placesNamed(placeName, ownPlaces),
    unitFactor: UNIT_FACTORS[unit ?? "miles"],
    missing: best.leansOnMapping || (dataset && best.feed.columns) ? best.missing : [],
    isMapped: claim > 0 || Boolean(seriesColumns && (feed.columnPerPlace ?? feed.columnPerSensor)),
  };
}

export const isTlcDataset = (name = ""): boolean => /^(yellow|green|fhv|fhvhv)$/.test(name);

function usualDataset(kind: Kind, plain: string[], placeName: string): string {
  if (kind === "zones" || kind === "sensors" || kind === "covariates") return REFERENCE_DATASET;
  if (kind !== "trips") return kind === "readings" ? "roads" : kind;
  const has = (pattern: RegExp): boolean => plain.some((name) => pattern.test(name));
  if (placeName.includes("zip")) return "zip";
  if (has(/^(hvfhslicensenum|basepassengerfare)$/)) return "fhvhv";
  if (has(/^tpep/)) return "yellow";
  if (has(/^(lpep|ehailfee$)/)) return "green";
  if (has(/^dispatchingbasenum/)) return "fhv";
  if (has(/^(fareamount|fareamt)$/)) return "yellow";
  return placeName === "pulocationid" && !has(/^fare$/) ? "fhv" : "trips";
}

export function placesNamed(name: string, mapped: boolean): PlaceKind | undefined {
  if (/zip|zcta/.test(name)) return "zip";
  if (/^(pu)?locationid$/.test(name)) return "tlc";
  return mapped || /^(unique|item)id$/.test(name) ? "own" : undefined;
}
