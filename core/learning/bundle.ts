import { crc32, gunzipSync } from "node:zlib";
import type { Lake } from "../stores/lake.ts";
import { baselineTargetModel, estimate, type FittedTargetModel, type GraphFile } from "./estimate.ts";
import type { Model } from "./model.ts";
import { type Graph, openGraph } from "./runtime.ts";

export const BUNDLE_FORMAT = 2;

/** Features that format 1 stored under other names. */
const RENAMED_FEATURES = new Map([
  ["usual", "seasonal_profile"],
  ["usual_hour_before", "past_weeks_step_before"],
  ["usual_hour_after", "past_weeks_step_after"],
  ["last_hour_pickups", "last_step_pickups"],
  ["last_hour_usual", "last_step_profile"],
  ["city_surprise", "city_residual"],
  ["unrest", "residual_scale"],
  ["usual_error", "error_scale"],
  ["over_usual", "over_profile"],
  ["over_usual_15", "over_profile_15"],
  ["over_usual_60", "over_profile_60"],
  ["usual_gap", "profile_gap"],
  ["usual_p25_gap", "profile_p25_gap"],
  ["usual_p75_gap", "profile_p75_gap"],
  ["usual_change", "profile_change"],
  ["spread_60", "deviation_60"],
  ["like_spread", "like_range"],
]);

/** What a stored feature is called among `names`. A predictor that still has the stored name keeps it. */
export const currentName = (stored: string, names: readonly string[]): string =>
  names.includes(stored) ? stored : (RENAMED_FEATURES.get(stored) ?? stored);

function withCurrentNames(fitted: FittedTargetModel, names: readonly string[]): FittedTargetModel {
  const renamed = <Stored extends GraphFile>(graph: Stored): Stored => ({
    ...graph,
    features: graph.features.map((stored) => currentName(stored, names)),
  });
  const { members, spreadModel } = fitted;
  return { ...fitted, members: members?.map(renamed) ?? null, spreadModel: spreadModel && renamed(spreadModel) };
}

/** A model as it is stored: this, as JSON, beside the files that it names. */
export interface Bundle {
  format: number;
  notice: string | null;
  interim?: boolean;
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
    interim: bundle.interim,
    statistics,
    extras: bundle.extras,
    fittedThrough: bundle.fitted_through,
    conformalFactor: 1,
    predict(targetModel, examples) {
      const fitted = bundle.heads[targetModel.name] ?? baselineTargetModel(bundle.level);
      return estimate(
        targetModel,
        bundle.format === 1 ? withCurrentNames(fitted, examples.names) : fitted,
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
