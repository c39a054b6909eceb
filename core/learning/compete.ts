// The ensemble step: rolling-origin validation of the forecasters, and the choice of their weights.
import { type Combined, combine, forecastersOf, joinForecasts, weightsOf } from "./ensemble.ts";
import { type Examples, joinExamples, pickExamples, rowsWhere } from "./examples.ts";
import { fitFiles } from "./fit-files.ts";
import type { Loss } from "./fit-report.ts";
import { UnfitError } from "./fitter.ts";
import type { ExampleSource, Fit, FitTask, Forecast, Forecaster } from "./forecaster.ts";
import type { LastChoice } from "./last-choice.ts";
import type { Ensemble, TargetModel } from "./model.ts";
import type { Training } from "./regressor.ts";
import { lossOf } from "./scores.ts";
import { isClearlyBetter } from "./selection.ts";

/** A forecaster, with its fit and its forecast for each window so far. */
export interface Entry {
  forecaster: Forecaster;
  fits: Fit[];
  forecasts: Forecast[];
}

export interface Contest {
  /** Every validation window's examples, in turn. */
  examples: Examples;
  /** Each option's loss on the examples before the gate's. */
  losses: Loss[];
  /** Null is the baseline. */
  winner: Ensemble | null;
  /** By forecaster. */
  entries: Map<string, Entry>;
  /** The winner's or the baseline's forecast of `examples`, each from a fit that had not seen it. */
  validated(ensemble: Ensemble | null): Combined;
  /** By forecaster: why it could not be fitted. */
  unfit: Record<string, string>;
  /** The forecasters that lost so clearly in an early window that they were run on no later one. */
  eliminated: string[];
}

interface Standings {
  early: Examples;
  options: (Loss & { points: Float64Array })[];
}

function winnerOf({ early, options }: Standings, { blockLength }: TargetModel): Ensemble | null {
  const first = options[0]!;
  const rivals = options.filter(
    ({ points }) => !blockLength || isClearlyBetter(points, first.points, early, blockLength),
  );
  return rivals.reduce((best, option) => (option.loss < best.loss ? option : best), first).ensemble;
}

/** After a window, an ensemble stays in the contest while its loss is within this share of the least. */
const RACING_MARGIN = 0.01;

async function enter({ forecaster, fits, forecasts }: Entry, task: Omit<FitTask, "earlier">): Promise<void> {
  const fit = await forecaster.fit?.({ ...task, earlier: fits });
  await using files = fitFiles();
  const file = fit && files.read({ ...files.add(forecaster.name, fit.bytes), features: fit.features });
  forecasts.push(await forecaster.predict(task.window!, file));
  if (fit) fits.push(fit);
}

/** Picks the ensemble that predicts the validation windows best. Given the last choice, it runs only that. */
export async function compete(
  targetModel: TargetModel,
  source: ExampleSource,
  training: Training,
  last?: LastChoice,
): Promise<Contest> {
  const { validation } = training;
  const declared = targetModel.ensembles ?? targetModel.candidates.map(({ name }) => ({ [name]: 1 }));
  let ensembles = validation.baselineOnly ? [] : last ? [last.chosen ?? []].flat() : declared;
  const entries = new Map<string, Entry>();
  for (const forecaster of forecastersOf(targetModel, training)) {
    if (entries.has(forecaster.name))
      throw new Error(`${targetModel.name} has two forecasters named ${forecaster.name}.`);
    entries.set(forecaster.name, { forecaster, fits: [], forecasts: [] });
  }
  const entryOf = (name: string): Entry => {
    if (!entries.has(name)) throw new Error(`An ensemble of ${targetModel.name} names ${name}, which is no candidate.`);
    return entries.get(name)!;
  };
  const inContest = (): Set<Entry> => new Set([...ensembles, null].flatMap(weightsOf).map(([name]) => entryOf(name)));
  const unfit: Record<string, string> = {};

  let examples = joinExamples(targetModel.features, []);
  const validated: Contest["validated"] = (ensemble) =>
    combine(
      targetModel,
      examples,
      weightsOf(ensemble).map(([name, weight]) => ({ weight, forecast: joinForecasts(entryOf(name).forecasts) })),
    );
  /** Each ensemble, and then the baseline, on the examples before the gate's. */
  const standings = (): Standings => {
    const rows = rowsWhere(examples, (row) => examples.time[row]! < validation.gateFrom);
    const early = pickExamples(examples, rows);
    const options = [...(rows.length === 0 ? [] : ensembles), null].map((ensemble) => {
      const all = validated(ensemble).point;
      const points = early.actual.map((_, at) => all[rows[at]!]!);
      return { ensemble, points, loss: lossOf(targetModel, points, early) };
    });
    return { early, options };
  };

  for (const [at, fold] of validation.folds.entries()) {
    if (at > 0 && examples.count > 0) {
      const losses = standings().options.filter(({ ensemble }) => ensemble);
      const least = Math.min(...losses.map(({ loss }) => loss));
      ensembles = losses.filter(({ loss }) => loss <= least * (1 + RACING_MARGIN)).map(({ ensemble }) => ensemble!);
    }
    const window = await source.within(fold);
    examples = at === 0 ? window : joinExamples(window.names, [examples, window]);
    const running = inContest();
    const entering = [...entries].filter(([, entry]) => running.has(entry));
    await Promise.all(
      entering.map(([name, entry]) =>
        enter(entry, { source, until: fold.from, window, checkpoint: last?.checkpoints[name] }).catch((error) => {
          if (!(error instanceof UnfitError)) throw error;
          unfit[name] = error.message;
        }),
      ),
    );
    ensembles = ensembles.filter((ensemble) => Object.keys(ensemble).every((name) => !(name in unfit)));
  }

  const final = standings();
  const losses = final.options.map(({ ensemble, loss }) => ({ ensemble, loss }));
  // A refit keeps its choice, and leaves the comparison with the baseline to the gate.
  const winner = last ? losses[0]!.ensemble : winnerOf(final, targetModel);
  const stoppedShort = ({ forecasts }: Entry): boolean =>
    forecasts.length > 0 && forecasts.length < validation.folds.length;
  const eliminated = targetModel.candidates
    .map(({ name }) => name)
    .filter((name) => !(name in unfit) && stoppedShort(entryOf(name)));
  return { examples, losses, winner, entries, validated, unfit, eliminated };
}
