import pMap from "p-map";
import type { PlaceKind } from "../intake/tables.ts";
import { type Bundle, filesOf } from "../learning/bundle.ts";
import type { FitReport } from "../learning/fit-report.ts";
import type { Verdict } from "../learning/gate.ts";
import { getJson, type Lake, putJson } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import type { Stores } from "../stores/stores.ts";
import { fieldsOf, type Key, type Table } from "../stores/table.ts";
import { formatDate } from "../time/clock.ts";

export interface ModelId {
  dataset: string;
  predictor: string;
}

/** How a version was made. `size`, `end` and `design` tell a later training whether a contest's choice still stands. */
export interface Training {
  kind: "contest" | "refit" | "baseline";
  why: string;
  /** For a refit: the version whose choice it took. */
  contest?: string;
  size: number;
  end: number;
  /** A hash of the code, the settings and the candidates. */
  design: string;
}

/** A version as the catalog lists it. It is written once. */
export interface VersionSummary extends ModelId {
  version: string;
  created_at: string;
  run: string;
  code_version: string;
  /** Set where this version is the simple baseline: why. */
  notice: string | null;
  data: {
    files: number;
    rows: number;
    /** Local times; null for data with no dates. */
    first: string | null;
    through: string | null;
    time_zone: string;
    places: PlaceKind | null;
  };
  /** Absent where it was not recorded. No refit goes on from such a version. */
  training?: Training;
  /** Why it can no longer serve. An upgrade sets it, and nothing else of the version changes. */
  retired?: string | undefined;
  gate: Verdict;
  /** Each feature's share, averaged over the target models. */
  importances: Record<string, number>;
}

/** The whole record, which the lake keeps beside the model. */
export interface VersionRecord extends VersionSummary {
  format: number;
  files: { key: string; id: string; drop?: string | undefined }[];
  target_models: FitReport[];
}

const VERSION_NAME = /^v\d{8}-\d+$/;
export const BUNDLE_FILES = { final: "bundle.json", validationFit: "bundle.validation.json" } as const;
const RECORD_FILE = "version.json";

const listOf = ({ dataset, predictor }: ModelId): string => `version#${dataset}#${predictor}`;
/** Sorts as the versions were made. */
export const sortable = (version: string): string => version.replace(/\d+$/, (count) => count.padStart(6, "0"));
export const versionKey = (id: ModelId, version: string): Key => ({ pk: listOf(id), sk: sortable(version) });
export const folderOf = ({ dataset, predictor }: ModelId, version: string): string =>
  lakePaths.model(dataset, predictor, version);

/** Newest first. */
export async function listVersions(catalog: Table, id: ModelId, limit?: number): Promise<VersionSummary[]> {
  return (await catalog.query<VersionSummary>(listOf(id), { newestFirst: true, ...(limit && { limit }) })).map(
    fieldsOf,
  );
}

export async function findVersion(catalog: Table, id: ModelId, version: string): Promise<VersionSummary | undefined> {
  const item = VERSION_NAME.test(version) ? await catalog.get<VersionSummary>(versionKey(id, version)) : undefined;
  return item && fieldsOf(item);
}

export const readRecord = (lake: Lake, id: ModelId, version: string): Promise<VersionRecord | undefined> =>
  getJson(lake, folderOf(id, version) + RECORD_FILE);

/** The day's next version name. The same claim always gets the same name, so a step can be run twice. */
async function claimVersion(catalog: Table, id: ModelId, claim: string): Promise<string> {
  type Claims = { claims: { claim: string; version: string }[] };
  const { claims } = (await catalog.change<Claims>({ pk: "version-claims", sk: listOf(id) }, (now) => {
    const earlier = now?.claims ?? [];
    if (earlier.some((each) => each.claim === claim)) return undefined;
    const today = `v${formatDate(Date.now()).replaceAll("-", "")}`;
    const [day, count] = earlier.at(-1)?.version.split("-") ?? [];
    const version = day && day >= today ? `${day}-${Number(count) + 1}` : `${today}-1`;
    return { claims: [...earlier.slice(-9), { claim, version }] };
  }))!;
  return claims.find((each) => each.claim === claim)!.version;
}

/** A step that is run again finds its version there, and leaves it as it is. */
export async function registerOnce(
  catalog: Table,
  id: ModelId,
  claim: string,
  register: (version: string) => Promise<void>,
): Promise<VersionSummary> {
  const version = await claimVersion(catalog, id, claim);
  if (!(await findVersion(catalog, id, version))) await register(version);
  return (await findVersion(catalog, id, version))!;
}

/** Copies a trained model out of its run's folder. The catalog's entry comes last: with it, the version exists. */
export async function registerVersion(
  { lake, catalog }: Stores,
  record: VersionRecord,
  from: string,
  bundles: Partial<Record<keyof typeof BUNDLE_FILES, Bundle>>,
): Promise<void> {
  const folder = folderOf(record, record.version);
  const checkpoints = record.target_models.flatMap((report) =>
    Object.values(report.checkpoints ?? {}).map(({ file }) => file),
  );
  const files = new Set([...Object.values(bundles).flatMap(filesOf), ...checkpoints]);
  await pMap(files, (file) => lake.copy(from + file, folder + file), { concurrency: 8 });
  for (const kind of ["final", "validationFit"] as const)
    if (bundles[kind]) await putJson(lake, folder + BUNDLE_FILES[kind], bundles[kind]);
  await putJson(lake, folder + RECORD_FILE, record);
  await putJson(lake, lakePaths.metrics(record.dataset, record.predictor, record.version), record);
  const { files: _files, target_models: _targetModels, ...summary } = record;
  await catalog.put({ ...versionKey(record, record.version), ...JSON.parse(JSON.stringify(summary)) });
}
