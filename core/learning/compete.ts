import type { Span } from "../time/clock.ts";
import { combineOutputs } from "./estimate.ts";
import type { ExampleSource } from "./example-source.ts";
import { type Examples, filterExamples, joinExamples, matrixFor, pickExamples, rowsWhere } from "./examples.ts";
import type { Loss } from "./fit-report.ts";
import { type FitOptions, type Fitted, type Fitter, UnfitError } from "./fitter.ts";
import type { LastChoice } from "./last-choice.ts";
import type { Candidate, Ensemble, TargetModel, Validation } from "./model.ts";
import { openGraph } from "./runtime.ts";
import { lossOf } from "./scores.ts";
import { isClearlyBetter } from "./selection.ts";
import { restoredFit, warmFit } from "./warm-start.ts";

export interface Contest {
  /** Every validation window's examples, in turn. */
  examples: Examples;
  /** Each option's loss on the examples before the gate's. */
  losses: Loss[];
  /** Null is the baseline. */
  winner: Ensemble | null;
  /** The winner's predictions for `examples`, each from a fit that had not seen it. */
  points: Float64Array;
  /** By candidate: its fit for each window. */
  fits: Map<string, Fitted[]>;
  /** By candidate: the end of the examples that its last fit saw. */
  seenUntil: Map<string, number>;
  /** By candidate: why it could not be fitted. */
  unfit: Record<string, string>;
  /** The candidates that lost so clearly in an early window that they were fitted for no later one. */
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

const FEWEST_TO_FIT = 30;
/** After a window, an ensemble stays in the contest while its loss is within this share of the least. */
const RACING_MARGIN = 0.01;
/** A refit validates its checkpoint as it stands, until the time that it has not seen is this share of what it has. */
const STILL_RECENT = 0.02;

// Target models that share a pool of examples share its fits too.
const sharedFits = new WeakMap<Examples, Map<string, Promise<Fitted>>>();

export function coldFit(
  fitter: Fitter,
  candidate: Candidate,
  examples: Examples,
  options: FitOptions,
): Promise<Fitted> {
  if (!candidate.pool || candidate.earlyStopping) return fitter.fit(candidate, examples, options);
  const fits = sharedFits.get(examples) ?? new Map<string, Promise<Fitted>>();
  const key = JSON.stringify([candidate, options.rounds]);
  if (!fits.has(key)) sharedFits.set(examples, fits.set(key, fitter.fit(candidate, examples, options)));
  return fits.get(key)!;
}

/**
 * Fits the candidates before each validation window, and picks the ensemble that predicts the windows best. Given the
 * last choice, it fits only that.
 */
export async function compete(
  targetModel: TargetModel,
  validation: Validation,
  source: ExampleSource,
  fitter: Fitter,
  last?: LastChoice,
): Promise<Contest> {
  const declared = targetModel.ensembles ?? targetModel.candidates.map(({ name }) => ({ [name]: 1 }));
  let ensembles = validation.baselineOnly ? [] : last ? [last.chosen ?? []].flat() : declared;
  const inContest = (): Candidate[] =>
    targetModel.candidates.filter(({ name }) => ensembles.some((ensemble) => name in ensemble));
  const entered = inContest();
  const fits = new Map(entered.map(({ name }): [string, Fitted[]] => [name, []]));
  const outputs = new Map(entered.map(({ name }): [string, number[]] => [name, []]));
  const unfit: Record<string, string> = {};
  const seenUntil = new Map<string, number>();

  const fitBefore = async (candidate: Candidate, window: Span, scored: Examples): Promise<Fitted> => {
    const checkpoint = last?.checkpoints[candidate.name];
    const behind = window.from - (checkpoint?.until ?? Infinity);
    const isRecent = behind >= 0 && behind <= STILL_RECENT * (checkpoint!.until - validation.fitFrom);
    seenUntil.set(candidate.name, isRecent ? checkpoint!.until : window.from);
    if (isRecent) return restoredFit(fitter, candidate, checkpoint!, scored);
    if (behind >= 0) {
      const { examples, seenShare } = await source.toResume(checkpoint!.until, window.from, candidate.pool);
      return warmFit(fitter, candidate, checkpoint!, examples, seenShare);
    }
    const training = await source.before(window.from, candidate.pool);
    if (training.count < FEWEST_TO_FIT) throw new UnfitError(`only ${training.count} examples to learn from`);
    const stopOn = filterExamples(scored, (row) => scored.time[row]! < validation.gateFrom);
    // A window that is all the gate's cannot stop a fit, so the earlier windows' rounds stand in.
    const rounds = stopOn.count === 0 ? meanRounds(fits.get(candidate.name)!) : null;
    return coldFit(fitter, candidate, training, { validation: stopOn, rounds });
  };

  const enter = async (candidate: Candidate, window: Span, scored: Examples): Promise<void> => {
    const fitted = await fitBefore(candidate, window, scored);
    await using graph = await openGraph(fitted.onnx);
    const output = outputs.get(candidate.name)!;
    for (const value of await graph.run(matrixFor(scored, fitted.features), fitted.features.length)) output.push(value);
    fits.get(candidate.name)!.push(fitted);
  };

  let examples = joinExamples(targetModel.features, []);
  const pointsOf = (ensemble: Ensemble | null): Float64Array =>
    combineOutputs(
      targetModel,
      examples,
      targetModel.neutral ?? 0,
      ensemble && Object.entries(ensemble).map(([name, weight]) => ({ weight, output: outputs.get(name)! })),
    );
  /** Each ensemble, and then the baseline, on the examples before the gate's. */
  const standings = (): Standings => {
    const rows = rowsWhere(examples, (row) => examples.time[row]! < validation.gateFrom);
    const early = pickExamples(examples, rows);
    const options = [...(rows.length === 0 ? [] : ensembles), null].map((ensemble) => {
      const all = pointsOf(ensemble);
      const points = early.actual.map((_, at) => all[rows[at]!]!);
      return { ensemble, points, loss: lossOf(targetModel, points, early) };
    });
    return { early, options };
  };

  for (const [at, window] of validation.folds.entries()) {
    if (at > 0 && examples.count > 0) {
      const losses = standings().options.filter(({ ensemble }) => ensemble);
      const least = Math.min(...losses.map(({ loss }) => loss));
      ensembles = losses.filter(({ loss }) => loss <= least * (1 + RACING_MARGIN)).map(({ ensemble }) => ensemble!);
    }
    const scored = await source.within(window);
    examples = at === 0 ? scored : joinExamples(scored.names, [examples, scored]);
    await Promise.all(
      inContest().map((candidate) =>
        enter(candidate, window, scored).catch((error: unknown) => {
          if (!(error instanceof UnfitError)) throw error;
          unfit[candidate.name] = error.message;
        }),
      ),
    );
    ensembles = ensembles.filter((ensemble) => Object.keys(ensemble).every((name) => !(name in unfit)));
  }

  const final = standings();
  const losses = final.options.map(({ ensemble, loss }) => ({ ensemble, loss }));
  // A refit keeps its choice, and leaves the comparison with the baseline to the gate.
  const winner = last ? losses[0]!.ensemble : winnerOf(final, targetModel);
  const eliminated = entered
    .map(({ name }) => name)
    .filter((name) => !(name in unfit) && fits.get(name)!.length < validation.folds.length);
  return { examples, losses, winner, points: pointsOf(winner), fits, seenUntil, unfit, eliminated };
}

export function meanRounds(fits: Fitted[]): number | null {
  const rounds = fits.flatMap((fitted) => fitted.rounds ?? []);
  return rounds.length === 0 ? null : Math.ceil(rounds.reduce((sum, each) => sum + each) / rounds.length);
}
