import { crc32 } from "node:zlib";
import { type Calibration, calibrate, type Residual } from "./calibration.ts";
import { coldFit, compete, meanRounds } from "./compete.ts";
import { calibrateQuantiles } from "./distribution.ts";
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
import type { ExampleSource } from "./example-source.ts";
import { type Examples, rowsWhere, sampleEvenly } from "./examples.ts";
import { describeValidation, type FitReport } from "./fit-report.ts";
import type { Fitted, Fitter } from "./fitter.ts";
import type { LastChoice } from "./last-choice.ts";
import type { Candidate, Predicted, TargetModel, Validation } from "./model.ts";
import { type Graph, openGraph } from "./runtime.ts";
import { warmFit } from "./warm-start.ts";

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

/** The same features, with the size of each error, in units of the target model's rough scale, as the target. */
async function errorSizes(
  targetModel: TargetModel,
  members: FittedTargetModel["members"],
  seen: Examples,
  graphOf: GraphOf,
): Promise<Examples> {
  const points = await pointsOf(targetModel, { members, neutral: targetModel.neutral ?? 0 }, seen, graphOf);
  const rough = await errorScalesOf(targetModel, null, seen, points, graphOf);
  const ones = new Float64Array(seen.count).fill(1);
  // Never quite zero, which a gamma objective refuses.
  const actual = points.map((point, row) => Math.max(1e-3, Math.abs(seen.actual[row]! - point) / rough[row]!));
  return { ...seen, actual, offset: new Float64Array(seen.count), scale: ones, weight: ones };
}

/** Runs the contest, or with `last` refits its choice. Then it calibrates, and fits on everything. */
export async function fitTargetModel(
  targetModel: TargetModel,
  validation: Validation,
  source: ExampleSource,
  fitter: Fitter,
  level: number,
  last?: LastChoice,
): Promise<FitResult> {
  const contest = await compete(targetModel, validation, source, fitter, last);
  const { examples, losses, winner, points, fits, unfit, eliminated } = contest;
  const neutral = targetModel.neutral ?? 0;
  const until = validation.folds.at(-1)?.from ?? validation.gateFrom;
  const chosen = Object.entries(winner ?? {}).map(([name, weight]) => ({
    weight,
    candidate: targetModel.candidates.find((each) => each.name === name)!,
    validated: fits.get(name)!.at(-1)!,
  }));

  const files = new Map<string, Uint8Array>();
  const store = (name: string, bytes: Uint8Array): Omit<GraphFile, "features"> => {
    files.set(`${targetModel.name}.${name}`, bytes);
    return { file: `${targetModel.name}.${name}`, crc32: crc32(bytes) };
  };
  let exportError = 0;
  const keep = (name: string, fitted: NonNullable<LastChoice["errorScaleModel"]>): GraphFile => {
    exportError = Math.max(exportError, fitted.exportError);
    return { ...store(`${name}.onnx`, fitted.onnx), features: fitted.features };
  };
  await using opened = new AsyncDisposableStack();
  const graphOf: GraphOf = async (file): Promise<Graph> => opened.use(await openGraph(files.get(file)!));
  const validationMembers =
    winner &&
    chosen.map(({ candidate, validated, weight }) => ({ ...keep(`${candidate.name}.validation`, validated), weight }));

  const fitErrorScale = async (candidate: Candidate): Promise<Fitted> => {
    const seen = sampleEvenly(await source.before(until), candidate.maxExamples);
    return fitter.fit(candidate, await errorSizes(targetModel, validationMembers, seen, graphOf));
  };
  const fitOnEverything = async ({ candidate, validated }: (typeof chosen)[number]): Promise<Fitted> => {
    const { name, pool } = candidate;
    const everything = (): Promise<Examples> => source.before(validation.end, pool);
    if (!validated.checkpoint)
      return coldFit(fitter, candidate, await everything(), { rounds: meanRounds(fits.get(name)!) });
    const from = { bytes: validated.checkpoint, until: contest.seenUntil.get(name)! };
    // On the contest's own data, a refit gives the contest's own model.
    const hasMovedOn = (last?.checkpoints[name]?.until ?? until) < until;
    if (!hasMovedOn) return warmFit(fitter, candidate, from, await everything());
    const { examples: some, seenShare } = await source.toResume(from.until, validation.end, pool);
    return warmFit(fitter, candidate, from, some, seenShare);
  };
  const [finalFits, errorScaleFit] = await Promise.all([
    Promise.all(chosen.map(fitOnEverything)),
    chosen.length > 0 && targetModel.errorScaleModel
      ? (last?.errorScaleModel ?? fitErrorScale(targetModel.errorScaleModel))
      : null,
  ]);
  const errorScaleModel = errorScaleFit && keep("error-scale", errorScaleFit);

  const importances: Record<string, number> = {};
  const totalWeight = chosen.reduce((sum, { weight }) => sum + weight, 0);
  const members = chosen.map(({ candidate, weight }, member) => {
    const fitted = finalFits[member]!;
    fitted.features.forEach((feature, at) => {
      importances[feature] = (importances[feature] ?? 0) + (fitted.importances[at]! * weight) / totalWeight;
    });
    return { ...keep(candidate.name, fitted), weight };
  });

  const all = rowsWhere(examples, () => true);
  const early = rowsWhere(examples, (row) => examples.time[row]! < validation.gateFrom);
  const errorScales = await errorScalesOf(targetModel, errorScaleModel, examples, points, graphOf);
  const calibrationOf = (residuals: Residual[]): Calibration => ({
    ...calibrate(residuals, level, targetModel.tolerance),
    ...(targetModel.support && { quantiles: calibrateQuantiles(residuals) }),
  });
  const calibrated = (rows: number[]): Omit<FittedTargetModel, "members"> => ({
    neutral,
    revision: targetModel.revision ?? 1,
    errorScaleModel,
    level,
    calibration: calibrationOf(residualsOf(targetModel, examples, points, errorScales, rows)),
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
    calibrationOf(residualsOf(targetModel, examples, simple, baselineScales, all)),
  );
  const baselineEstimates = withIntervals(targetModel, baseline, examples, simple, baselineScales);

  // Every refit goes on from the contest's own, so that a model does not grow from one refit to the next.
  const checkpoints = (last ? [] : chosen).flatMap(({ candidate: { name }, validated: { checkpoint } }) =>
    checkpoint ? [[name, { ...store(`${name}.checkpoint`, checkpoint), until }]] : [],
  );
  return {
    final,
    validationFit: { ...calibrated(early), members: validationMembers },
    baseline: { ...baseline, revision: final.revision },
    files,
    validated: { final: predicted, baseline: { targetModel, examples, estimates: baselineEstimates } },
    report: {
      ...describeValidation(predicted, validation, level),
      losses,
      chosen: winner,
      unfit,
      eliminated,
      importances,
      export_error: exportError,
      checkpoints: Object.fromEntries(checkpoints),
      error_scale_model: errorScaleModel,
    },
  };
}
