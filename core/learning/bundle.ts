import { crc32, gunzipSync } from "node:zlib";
import type { Lake } from "../stores/lake.ts";
import { baselineTargetModel, estimate, type FittedTargetModel, type GraphFile } from "./estimate.ts";
import type { Model } from "./model.ts";
import { type Graph, openGraph } from "./runtime.ts";

export const BUNDLE_FORMAT = 1;

/** A model as it is stored: this, as JSON, beside the files that it names. */
export interface Bundle {
  format: number;
  notice: string | null;
  level: number;
  fitted_through: number;
  /** Gzipped JSON. */
  memory_file: string;
  heads: Record<string, FittedTargetModel>;
  extras: Record<string, unknown>;
}

const graphFilesOf = (bundle: Bundle): GraphFile[] =>
  Object.values(bundle.heads).flatMap(({ members, spreadModel: errorScaleModel }) => [
    ...(members ?? []),
    ...(errorScaleModel ? [errorScaleModel] : []),
  ]);

export const filesOf = (bundle: Bundle): string[] => [
  bundle.memory_file,
  ...graphFilesOf(bundle).map(({ file }) => file),
];

export interface LoadedModel<Statistics = unknown> extends Model<Statistics>, AsyncDisposable {}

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
  if (bundle.format > BUNDLE_FORMAT)
    throw new Error(`Model ${version} has format ${bundle.format}, which needs a newer Streetcast.`);
  const read = async (file: string): Promise<[string, Buffer]> => {
    const bytes = await lake.get(folder + file);
    if (!bytes) throw new Error(`${folder}${file} is missing.`);
    return [file, bytes];
  };
  const files = new Map(await Promise.all(filesOf(bundle).map(read)));
  const statistics: Statistics = JSON.parse(gunzipSync(files.get(bundle.memory_file)!).toString("utf8"));
  files.delete(bundle.memory_file);
  const damaged = graphFilesOf(bundle).find((graph) => crc32(files.get(graph.file)!) !== graph.crc32);
  if (damaged) throw new Error(`${folder}${damaged.file} is damaged: its checksum is not the one recorded.`);
  const graphs = new Map<string, Promise<Graph>>();
  const graphOf = (file: string): Promise<Graph> => {
    if (!graphs.has(file)) graphs.set(file, openGraph(files.get(file)!));
    files.delete(file);
    return graphs.get(file)!;
  };
  const model: LoadedModel<Statistics> = {
    version,
    notice: bundle.notice,
    statistics,
    extras: bundle.extras,
    fittedThrough: bundle.fitted_through,
    conformalFactor: 1,
    predict(targetModel, examples) {
      return estimate(
        targetModel,
        bundle.heads[targetModel.name] ?? baselineTargetModel(bundle.level),
        examples,
        graphOf,
        model.conformalFactor,
      );
    },
    async [Symbol.asyncDispose]() {
      await Promise.allSettled([...graphs.values()].map(async (graph) => (await graph)[Symbol.asyncDispose]()));
    },
  };
  return model;
}
