import type { Span } from "../time/clock.ts";
import { combineOutputs } from "./estimate.ts";
import { type Examples, filterExamples, joinExamples, matrixFor, pickExamples, rowsWhere } from "./examples.ts";
import { type Fitted, type Fitter, UnfitError } from "./fitter.ts";
import type { Candidate, Ensemble, TargetModel, Validation } from "./model.ts";
import { openGraph } from "./runtime.ts";
import { lossOf } from "./scores.ts";

/** Where one target model's examples come from. */
export interface ExampleSource {
  /** To fit on: from the validation's `fitFrom`, with statistics from before `until` too. */
  before(until: number, pool?: string): Promise<Examples>;
  /** To score on, with statistics from before the window. */
  within(window: Span): Promise<Examples>;
}

export interface Contest {
  /** Every validation window's examples, in turn. */
  examples: Examples;
  /** Each option's loss on the examples before the gate's. */
  losses: { mix: Ensemble | null; loss: number }[];
  /** Null is the baseline. */
  winner: Ensemble | null;
  /** The winner's predictions for `examples`, each from a fit that had not seen it. */
  points: Float64Array;
  /** By candidate: its fit for each window. */
  fits: Map<string, Fitted[]>;
  /** By candidate: why it could not be fitted. */
  unfit: Record<string, string>;
}

const FEWEST_TO_FIT = 30;

/** Fits every candidate before each validation window, and picks the ensemble that predicts the windows best. */
export async function compete(
  targetModel: TargetModel,
  validation: Validation,
  source: ExampleSource,
  fitter: Fitter,
): Promise<Contest> {
  const entered = validation.baselineOnly ? [] : targetModel.candidates;
  const fits = new Map(entered.map(({ name }): [string, Fitted[]] => [name, []]));
  const outputs = new Map(entered.map(({ name }): [string, number[]] => [name, []]));
  const unfit: Record<string, string> = {};
  const windows: Examples[] = [];

  const enter = async (candidate: Candidate, window: Span, scored: Examples): Promise<void> => {
    const training = await source.before(window.from, candidate.pool);
    if (training.count < FEWEST_TO_FIT) throw new UnfitError(`only ${training.count} examples to learn from`);
    const stopOn = filterExamples(scored, (row) => scored.time[row]! < validation.gateFrom);
    // A window that is all the gate's cannot stop a fit, so the earlier windows' rounds stand in.
    const rounds = stopOn.count === 0 ? meanRounds(fits.get(candidate.name)!) : null;
    const fitted = await fitter.fit(candidate, training, { validation: stopOn, rounds });
    await using graph = await openGraph(fitted.onnx);
    const output = outputs.get(candidate.name)!;
    for (const value of await graph.run(matrixFor(scored, fitted.features), fitted.features.length)) output.push(value);
    fits.get(candidate.name)!.push(fitted);
  };

  for (const window of validation.folds) {
    const scored = await source.within(window);
    windows.push(scored);
    for (const candidate of entered.filter(({ name }) => !(name in unfit))) {
      await enter(candidate, window, scored).catch((error: unknown) => {
        if (!(error instanceof UnfitError)) throw error;
        unfit[candidate.name] = error.message;
      });
    }
  }

  const examples = joinExamples(windows[0]?.names ?? targetModel.features, windows);
  const early = rowsWhere(examples, (row) => examples.time[row]! < validation.gateFrom);
  const earlyExamples = pickExamples(examples, early);
  const pointsOf = (ensemble: Ensemble | null): Float64Array =>
    combineOutputs(
      targetModel,
      examples,
      targetModel.neutral ?? 0,
      ensemble && Object.entries(ensemble).map(([name, weight]) => ({ weight, output: outputs.get(name)! })),
    );
  const ensembles =
    validation.baselineOnly || early.length === 0
      ? []
      : (targetModel.ensembles ?? entered.map(({ name }) => ({ [name]: 1 })));
  const losses = [...ensembles.filter((ensemble) => Object.keys(ensemble).every((name) => !(name in unfit))), null].map(
    (ensemble) => {
      const points = pointsOf(ensemble);
      return {
        mix: ensemble,
        loss: lossOf(
          targetModel,
          Float64Array.from(early, (row) => points[row]!),
          earlyExamples,
        ),
      };
    },
  );
  const winner = losses.reduce((best, option) => (option.loss < best.loss ? option : best)).mix;
  return { examples, losses, winner, points: pointsOf(winner), fits, unfit };
}

export function meanRounds(fits: Fitted[]): number | null {
  const rounds = fits.flatMap((fitted) => fitted.rounds ?? []);
  return rounds.length === 0 ? null : Math.ceil(rounds.reduce((sum, each) => sum + each) / rounds.length);
}
