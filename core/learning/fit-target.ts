import { crc32 } from "node:zlib";
import type { Span } from "../time/clock.ts";
import { calibrate } from "./calibration.ts";
import { compete, type ExampleSource, meanRounds } from "./compete.ts";
import {
  baselineTargetModel,
  combineOutputs,
  errorScalesOf,
  type FittedTargetModel,
  type GraphFile,
  type GraphOf,
  pointsOf,
  residualsOf,
  withIntervals,
} from "./estimate.ts";
import { type Examples, featureOf, rowsWhere } from "./examples.ts";
import { type Fitted, type Fitter, sampleEvenly } from "./fitter.ts";
import type { Candidate, Ensemble, Predicted, TargetModel, Validation } from "./model.ts";
import { type Graph, openGraph } from "./runtime.ts";
import { type Scores, scoresOf } from "./scores.ts";

/** How one target model was chosen, for the registry. */
export interface FitReport {
  name: string;
  target: string;
  metric: TargetModel["metric"];
  features: readonly string[];
  candidates: Candidate[];
  losses: { mix: Ensemble | null; loss: number }[];
  /** Null is the baseline. */
  chosen: Ensemble | null;
  unfit: Record<string, string>;
  windows: (Span & { scores: Scores })[];
  importances: Record<string, number>;
  export_error: number;
  /** Each watched feature's 1st to 99th percentiles, on the validation windows. */
  watched: Record<string, number[]>;
}

export interface FitResult {
  /** Fitted and calibrated on everything. */
  final: FittedTargetModel;
  /** The same choice, with no sight of the gate's window. */
  validationFit: FittedTargetModel;
  baseline: FittedTargetModel;
  files: Map<string, Uint8Array>;
  report: FitReport;
  validated: { final: Predicted; baseline: Predicted };
}

function percentilesOf(examples: Examples, feature: string): number[] {
  const values = Float64Array.from(examples.time, (_, row) => featureOf(examples, row, feature))
    .filter(Number.isFinite)
    .sort();
  return values.length === 0
    ? []
    : Array.from({ length: 99 }, (_, at) => values[Math.floor(((at + 1) * values.length) / 100)]!);
}

export async function fitTargetModel(
  targetModel: TargetModel,
  validation: Validation,
  source: ExampleSource,
  fitter: Fitter,
  level: number,
): Promise<FitResult> {
  const { examples, losses, winner, points, fits, unfit } = await compete(targetModel, validation, source, fitter);
  const neutral = targetModel.neutral ?? 0;
  const chosen = Object.entries(winner ?? {}).map(([name, weight]) => ({
    weight,
    candidate: targetModel.candidates.find((each) => each.name === name)!,
  }));

  const files = new Map<string, Uint8Array>();
  let exportError = 0;
  const keep = (name: string, fitted: Fitted): GraphFile => {
    const file = `${targetModel.name}.${name}.onnx`;
    files.set(file, fitted.onnx);
    exportError = Math.max(exportError, fitted.exportError);
    return { file, crc32: crc32(fitted.onnx), features: fitted.features };
  };
  await using opened = new AsyncDisposableStack();
  const graphOf: GraphOf = async (file): Promise<Graph> => opened.use(await openGraph(files.get(file)!));

  const validationMembers =
    winner &&
    chosen.map(({ candidate: { name }, weight }) => ({ ...keep(`${name}.trial`, fits.get(name)!.at(-1)!), weight }));

  let errorScaleModel: GraphFile | null = null;
  if (targetModel.errorScaleModel && chosen.length > 0) {
    const seen = sampleEvenly(await source.before(validation.folds.at(-1)!.from), targetModel.errorScaleModel.maxCases);
    const seenPoints = await pointsOf(targetModel, { members: validationMembers, neutral }, seen, graphOf);
    const rough = await errorScalesOf(targetModel, null, seen, seenPoints, graphOf);
    const ones = new Float64Array(seen.count).fill(1);
    // Never quite zero, which a gamma objective refuses.
    const sizes = seenPoints.map((point, row) => Math.max(1e-3, Math.abs(seen.actual[row]! - point) / rough[row]!));
    errorScaleModel = keep(
      "spread",
      await fitter.fit(targetModel.errorScaleModel, {
        ...seen,
        actual: sizes,
        offset: new Float64Array(seen.count),
        scale: ones,
        weight: ones,
      }),
    );
  }

  const importances: Record<string, number> = {};
  const members = [];
  const totalWeight = chosen.reduce((sum, { weight }) => sum + weight, 0);
  for (const { candidate, weight } of chosen) {
    const fitted = await fitter.fit(candidate, await source.before(validation.end, candidate.pool), {
      rounds: meanRounds(fits.get(candidate.name)!),
    });
    members.push({ ...keep(candidate.name, fitted), weight });
    fitted.features.forEach((feature, at) => {
      importances[feature] = (importances[feature] ?? 0) + (fitted.importances[at]! * weight) / totalWeight;
    });
  }

  const all = rowsWhere(examples, () => true);
  const early = rowsWhere(examples, (row) => examples.time[row]! < validation.gateFrom);
  const errorScales = await errorScalesOf(targetModel, errorScaleModel, examples, points, graphOf);
  const calibrated = (rows: number[]): Omit<FittedTargetModel, "members"> => ({
    neutral,
    spreadModel: errorScaleModel,
    level,
    calibration: calibrate(residualsOf(examples, points, errorScales, rows), level, targetModel.tolerance),
  });
  const final = { ...calibrated(all), members: winner && members };
  const predicted = {
    targetModel,
    examples,
    estimates: withIntervals(targetModel, final, examples, points, errorScales),
  };

  const simple = combineOutputs(targetModel, examples, neutral, null);
  const baselineScales = await errorScalesOf(targetModel, null, examples, simple, graphOf);
  const baseline = baselineTargetModel(
    level,
    calibrate(residualsOf(examples, simple, baselineScales, all), level, targetModel.tolerance),
  );

  const starts = [
    ...new Set([...validation.folds.map(({ from }) => from), validation.gateFrom, ...(validation.reportFrom ?? [])]),
  ].sort((a, b) => a - b);
  const windows = starts.map((from, at) => {
    const to = starts[at + 1] ?? validation.end;
    return {
      from,
      to,
      scores: scoresOf([predicted], level, (_, row) => examples.time[row]! >= from && examples.time[row]! < to),
    };
  });

  return {
    final,
    validationFit: { ...calibrated(early), members: validationMembers },
    baseline,
    files,
    validated: {
      final: predicted,
      baseline: {
        targetModel,
        examples,
        estimates: withIntervals(targetModel, baseline, examples, simple, baselineScales),
      },
    },
    report: {
      name: targetModel.name,
      target: targetModel.target,
      metric: targetModel.metric,
      features: targetModel.features,
      candidates: targetModel.candidates,
      losses,
      chosen: winner,
      unfit,
      windows,
      importances,
      export_error: exportError,
      watched: Object.fromEntries(
        (targetModel.watched ?? []).map((feature) => [feature, percentilesOf(examples, feature)]),
      ),
    },
  };
}
