import { crc32, gunzipSync } from "node:zlib";
import { messageOf, UnusableModelError } from "../errors.ts";
import type { Lake } from "../stores/lake.ts";
import { baselineTargetModel, estimate, type FittedTargetModel, fitsOf } from "./estimate.ts";
import { assertStillDefined } from "./feature-definitions.ts";
import { fitFiles, type StoredFit } from "./fit-files.ts";
import type { Model, TargetModel } from "./model.ts";

export const BUNDLE_FORMAT = 3;

/** A model as it is stored: this, as JSON, beside the files that it names. */
export interface Bundle {
  format: number;
  notice: string | null;
  interim?: boolean;
  level: number;
  fitted_through: number;
  /** Gzipped JSON. */
  statistics_file: string;
  target_models: Record<string, FittedTargetModel>;
  extras: Record<string, unknown>;
}

const storedFits = (bundle: Bundle): StoredFit[] => Object.values(bundle.target_models).flatMap(fitsOf);

export const filesOf = (bundle: Bundle): string[] => [
  bundle.statistics_file,
  ...storedFits(bundle).map(({ file }) => file),
];

export interface LoadedModel<Statistics = unknown> extends Model<Statistics>, AsyncDisposable {}

/** A file that is absent, or that `parse` refuses, makes its model unusable. An error of the store is thrown as it is. */
export async function readStored<Value>(lake: Lake, key: string, parse: (bytes: Buffer) => Value): Promise<Value> {
  const bytes = await lake.get(key);
  if (!bytes) throw new UnusableModelError(`${key} is missing.`);
  try {
    return parse(bytes);
  } catch (error) {
    throw new UnusableModelError(`${key} is damaged: ${messageOf(error)}`);
  }
}

function readFit(lake: Lake, folder: string, fit: StoredFit): Promise<[string, Buffer]> {
  return readStored(lake, folder + fit.file, (bytes) => {
    if (crc32(bytes) !== fit.crc32) throw new Error("its checksum is not the one recorded.");
    return [fit.file, bytes];
  });
}

/** Checks every file at once, so that a damaged one is found here and not in the middle of serving. */
export async function loadModel<Statistics>(
  lake: Lake,
  folder: string,
  bundle: Bundle,
  version: string,
): Promise<LoadedModel<Statistics>> {
  if (bundle.format !== BUNDLE_FORMAT) {
    const need = bundle.format > BUNDLE_FORMAT ? "needs a newer Streetcast" : "has not been migrated";
    throw new UnusableModelError(`Model ${version} has format ${bundle.format}, which ${need}.`);
  }
  const [statistics, ...stored] = await Promise.all([
    readStored<Statistics>(lake, folder + bundle.statistics_file, (bytes) =>
      JSON.parse(gunzipSync(bytes).toString("utf8")),
    ),
    ...storedFits(bundle).map((fit) => readFit(lake, folder, fit)),
  ]);
  const files = fitFiles(stored);
  const checked = new Set<string>();
  const fittedFor = (targetModel: TargetModel): FittedTargetModel => {
    const { name } = targetModel;
    const own = bundle.target_models[name];
    if (own && !checked.has(name)) assertStillDefined(own, targetModel, version);
    checked.add(name);
    return own ?? baselineTargetModel(bundle.level);
  };
  const withFactors: Model<Statistics>["withFactors"] = (conformalFactor) => ({
    version,
    notice: bundle.notice,
    interim: bundle.interim,
    statistics,
    extras: bundle.extras,
    fittedThrough: bundle.fitted_through,
    conformalFactor,
    withFactors,
    assertServes: fittedFor,
    predict: async (targetModel, examples) =>
      estimate(targetModel, fittedFor(targetModel), examples, files, conformalFactor(targetModel)),
  });
  return { ...withFactors(() => 1), [Symbol.asyncDispose]: files[Symbol.asyncDispose] };
}
