import { crc32, gunzipSync } from "node:zlib";
import { messageOf, UnusableModelError } from "../errors.ts";
import type { Lake } from "../stores/lake.ts";
import { baselineTargetModel, estimate, type FittedTargetModel, type GraphFile } from "./estimate.ts";
import { assertSameFeatures } from "./feature-definitions.ts";
import type { Model, TargetModel } from "./model.ts";
import { type Graph, openGraph } from "./runtime.ts";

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

const graphFilesOf = (bundle: Bundle): GraphFile[] =>
  Object.values(bundle.target_models).flatMap(({ members, errorScaleModel }) => [
    ...(members ?? []),
    ...(errorScaleModel ? [errorScaleModel] : []),
  ]);

export const filesOf = (bundle: Bundle): string[] => [
  bundle.statistics_file,
  ...graphFilesOf(bundle).map(({ file }) => file),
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

function readGraph(lake: Lake, folder: string, graph: GraphFile): Promise<[string, Buffer]> {
  return readStored(lake, folder + graph.file, (bytes) => {
    if (crc32(bytes) !== graph.crc32) throw new Error("its checksum is not the one recorded.");
    return [graph.file, bytes];
  });
}

/**
 * Checks every file at once, so that a damaged one is found here and not in the middle of serving. A graph is opened
 * when it is first needed, which keeps a cold start short.
 */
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
    ...graphFilesOf(bundle).map((graph) => readGraph(lake, folder, graph)),
  ]);
  const files = new Map(stored);
  const graphs = new Map<string, Promise<Graph>>();
  const graphOf = (file: string): Promise<Graph> => {
    if (!graphs.has(file)) graphs.set(file, openGraph(files.get(file)!));
    files.delete(file);
    return graphs.get(file)!;
  };
  const checked = new Set<string>();
  const fittedFor = (targetModel: TargetModel): FittedTargetModel => {
    const { name } = targetModel;
    const own = bundle.target_models[name];
    if (own && !checked.has(name)) assertSameFeatures(own, targetModel, version);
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
      estimate(targetModel, fittedFor(targetModel), examples, graphOf, conformalFactor(targetModel)),
  });
  return {
    ...withFactors(() => 1),
    async [Symbol.asyncDispose]() {
      await Promise.allSettled([...graphs.values()].map(async (graph) => (await graph)[Symbol.asyncDispose]()));
    },
  };
}
