// Bundles and version records of formats 1 and 2, and their conversion to format 3.
import type { Bundle } from "../learning/bundle.ts";
import type { Calibration } from "../learning/calibration.ts";
import type { FittedTargetModel, Member } from "../learning/estimate.ts";
import type { StoredFit } from "../learning/fit-files.ts";

type OldBand = Omit<Calibration["pooled"][number], "errorScale"> & { spread: number };

interface OldTargetModel extends Pick<FittedTargetModel, "level" | "revision"> {
  /** Null was the baseline. What their weights left of 1 went to the output `neutral`. */
  members: (StoredFit & { weight: number })[] | null;
  spreadModel: StoredFit | null;
  calibration: Pick<Calibration, "quantiles"> & { pooled: OldBand[]; strata: Record<number, OldBand[]> };
}

export interface OldBundle extends Omit<Bundle, "statistics_file" | "target_models"> {
  memory_file: string;
  heads: Record<string, OldTargetModel>;
}

/** Scores, or a day's. */
export type Counted = { cases?: number; examples?: number };

export interface OldSummary {
  gate: { scores: Record<string, Counted> };
}

export interface OldRecord extends OldSummary {
  /** Format 1 has none. */
  training?: unknown;
  heads?: {
    features: string[];
    candidates: { maxCases?: number }[];
    losses: { mix: unknown; loss: number }[];
    windows: { scores: Counted }[];
    watched: Record<string, number[]>;
  }[];
  target_models?: unknown;
}

/** Format 1's features, by their names since. */
const RENAMED = new Map([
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

const namer =
  (isFormat1: boolean) =>
  (feature: string): string =>
    (isFormat1 && RENAMED.get(feature)) || feature;

const mapValues = <From, To>(values: Record<string, From>, map: (value: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, map(value)]));

export function convertBundle({ memory_file, heads, ...bundle }: OldBundle): Bundle {
  const fitOf = ({ file, crc32, features }: StoredFit): StoredFit => ({
    file,
    crc32,
    features: features.map(namer(bundle.format === 1)),
  });
  const membersOf = (old: OldTargetModel["members"]): Member[] => {
    if (!old) return [{ kind: "baseline", weight: 1 }];
    const members = old.map((member) => ({ kind: "onnx-regressor", weight: member.weight, fit: fitOf(member) }));
    const left = old.reduce((rest, { weight }) => rest - weight, 1);
    return Math.abs(left) < 1e-9 ? members : [...members, { kind: "uncorrected", weight: left }];
  };
  const bandsOf = (bands: OldBand[]): Calibration["pooled"] =>
    bands.map(({ spread, ...band }) => ({ errorScale: spread, ...band }));
  const target_models = mapValues(heads, ({ members, spreadModel, calibration, level, revision }) => ({
    members: membersOf(members),
    errorScaleModel: spreadModel && fitOf(spreadModel),
    calibration: {
      ...calibration,
      pooled: bandsOf(calibration.pooled),
      strata: mapValues(calibration.strata, bandsOf),
    },
    level,
    revision,
  }));
  return { ...bundle, format: 3, statistics_file: memory_file, target_models };
}

/** With `keepsOld`, here and below, the old fields stay beside the new. */
export function convertCounted<Old extends Counted>(old: Old, keepsOld = false): Old {
  const { cases, ...rest } = old;
  return { ...(keepsOld ? old : rest), examples: old.examples ?? cases } as Old;
}

export const convertSummary = <Old extends OldSummary>(old: Old, keepsOld = false): Old => ({
  ...old,
  gate: { ...old.gate, scores: mapValues(old.gate.scores, (scores) => convertCounted(scores, keepsOld)) },
});

export function convertRecord({ heads = [], ...record }: OldRecord, keepsOld = false): object {
  const nameOf = namer(!record.training);
  const target_models = heads.map((report) => ({
    ...report,
    features: report.features.map(nameOf),
    candidates: report.candidates.map(({ maxCases, ...candidate }) => ({ ...candidate, maxExamples: maxCases })),
    losses: report.losses.map(({ mix, loss }) => ({ ensemble: mix, loss })),
    windows: report.windows.map((window) => ({ ...window, scores: convertCounted(window.scores) })),
    watched: Object.fromEntries(Object.entries(report.watched).map(([name, values]) => [nameOf(name), values])),
  }));
  return { ...convertSummary(record, keepsOld), format: 3, target_models, ...(keepsOld && { heads }) };
}
