import { compete } from "./compete.ts";
import { calibrationOf, errorScalesOf, errorSizes, type Scaled, withIntervals } from "./conformal.ts";
import { kindOf, weightsOf } from "./ensemble.ts";
import { baselineTargetModel, type FittedTargetModel, forecastOf, type Member } from "./estimate.ts";
import { rowsWhere, sampleEvenly } from "./examples.ts";
import { fitFiles, type StoredFit } from "./fit-files.ts";
import { describeValidation, type FitReport, importancesOf } from "./fit-report.ts";
import type { Fitter } from "./fitter.ts";
import type { ExampleSource, Fit } from "./forecaster.ts";
import type { LastChoice } from "./last-choice.ts";
import type { Candidate, Ensemble, Predicted, TargetModel, Validation } from "./model.ts";
import { asFit } from "./regressor.ts";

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

/** Runs the contest, or with `last` refits its choice. Then it fits on everything, and calibrates. */
export async function fitTargetModel(
  targetModel: TargetModel,
  validation: Validation,
  source: ExampleSource,
  fitter: Fitter,
  level: number,
  last?: LastChoice,
): Promise<FitResult> {
  const contest = await compete(targetModel, source, { fitter, validation }, last);
  const { examples, losses, winner, entries, validated, unfit, eliminated } = contest;
  const chosen = weightsOf(winner).map(([name, weight]) => ({ name, weight, ...entries.get(name)! }));

  const files = new Map<string, Uint8Array>();
  await using opened = fitFiles();
  const store = (name: string, bytes: Uint8Array): Omit<StoredFit, "features"> => {
    files.set(`${targetModel.name}.${name}`, bytes);
    return opened.add(`${targetModel.name}.${name}`, bytes);
  };
  let exportError = 0;
  const keep = (name: string, fit: Fit): StoredFit => {
    exportError = Math.max(exportError, fit.exportError ?? 0);
    return { ...store(`${name}.${fit.extension}`, fit.bytes), features: fit.features };
  };
  const membersOf = (fits: (Fit | undefined)[], suffix = ""): Member[] =>
    chosen.map(({ name, weight, forecaster }, at) => ({
      kind: kindOf(forecaster),
      weight,
      fit: fits[at] && keep(name + suffix, fits[at]),
    }));
  const validationFits = chosen.map(({ fits }) => fits.at(-1));
  const validationMembers = membersOf(validationFits, ".validation");

  const fitErrorScale = async (candidate: Candidate): Promise<Fit> => {
    const until = validation.folds.at(-1)!.from;
    const seen = sampleEvenly(await source.before(until), candidate.maxExamples);
    const { point } = await forecastOf(targetModel, validationMembers, seen, opened);
    return asFit(await fitter.fit(candidate, await errorSizes(targetModel, seen, point)), until);
  };
  const [finalFits, errorScaleFit] = await Promise.all([
    Promise.all(
      chosen.map(({ name, forecaster, fits }) =>
        forecaster.fit?.({ source, until: validation.end, earlier: fits, checkpoint: last?.checkpoints[name] }),
      ),
    ),
    validationFits.some(Boolean) && targetModel.errorScaleModel
      ? (last?.errorScaleModel ?? fitErrorScale(targetModel.errorScaleModel))
      : null,
  ]);
  const errorScaleModel = errorScaleFit && keep("error-scale", errorScaleFit);

  const scaled = async (ensemble: Ensemble | null, model: StoredFit | null): Promise<Scaled> => {
    const combined = validated(ensemble);
    const errorScales = await errorScalesOf(targetModel, model && opened.read(model), examples, combined.point);
    return { ...combined, errorScales };
  };
  const [ours, simple] = [await scaled(winner, errorScaleModel), await scaled(null, null)];
  const calibrated = (forecast: Scaled, until: number): Omit<FittedTargetModel, "members" | "errorScaleModel"> => {
    const rows = rowsWhere(examples, (row) => examples.time[row]! < until);
    const calibration = calibrationOf(targetModel, examples, forecast, rows, level);
    return { revision: targetModel.revision ?? 1, level, calibration };
  };
  const final = { members: membersOf(finalFits), errorScaleModel, ...calibrated(ours, Infinity) };
  const baseline = { ...baselineTargetModel(level), ...calibrated(simple, Infinity) };
  const predictedBy = (fitted: FittedTargetModel, forecast: Scaled): Predicted => ({
    targetModel,
    examples,
    estimates: withIntervals(targetModel, fitted, examples, forecast),
  });
  const predicted = predictedBy(final, ours);

  // Every refit goes on from the contest's own, so that a model does not grow from one refit to the next.
  const checkpoints = (last ? [] : chosen).flatMap(({ name }, at) => {
    const checkpoint = validationFits[at]?.checkpoint;
    return checkpoint ? [[name, { ...store(`${name}.checkpoint`, checkpoint.bytes), until: checkpoint.until }]] : [];
  });
  return {
    final,
    validationFit: { members: validationMembers, errorScaleModel, ...calibrated(ours, validation.gateFrom) },
    baseline,
    files,
    validated: { final: predicted, baseline: predictedBy(baseline, simple) },
    report: {
      ...describeValidation(predicted, validation, level),
      losses,
      chosen: winner,
      unfit,
      eliminated,
      importances: importancesOf(chosen.map(({ weight }, at) => ({ weight, fit: finalFits[at] }))),
      export_error: exportError,
      checkpoints: Object.fromEntries(checkpoints),
      error_scale_model: errorScaleModel,
    },
  };
}
