// The forecaster that a regression model makes: Python fits it on the examples' features, and ONNX Runtime runs it.
import { type Examples, filterExamples, matrixFor } from "./examples.ts";
import { type FitOptions, type Fitted, type Fitter, UnfitError } from "./fitter.ts";
import type { Fit, FitFile, FitTask, Forecaster } from "./forecaster.ts";
import type { Candidate, Validation } from "./model.ts";
import { openGraph } from "./runtime.ts";
import { restoredFit, warmFit } from "./warm-start.ts";

export interface Training {
  fitter: Fitter;
  validation: Validation;
}

const FEWEST_TO_FIT = 30;
/** A refit validates its checkpoint as it stands, until the time that it has not seen is this share of what it has. */
const STILL_RECENT = 0.02;

// Target models that share a pool of examples share its fits too.
const sharedFits = new WeakMap<Examples, Map<string, Promise<Fitted>>>();

function coldFit(fitter: Fitter, candidate: Candidate, examples: Examples, options: FitOptions): Promise<Fitted> {
  if (!candidate.pool || candidate.earlyStopping) return fitter.fit(candidate, examples, options);
  const fits = sharedFits.get(examples) ?? new Map<string, Promise<Fitted>>();
  const key = JSON.stringify([candidate, options.rounds]);
  if (!fits.has(key)) sharedFits.set(examples, fits.set(key, fitter.fit(candidate, examples, options)));
  return fits.get(key)!;
}

function meanRounds(fits: Fit[]): number | null {
  const rounds = fits.flatMap((fit) => fit.rounds ?? []);
  return rounds.length === 0 ? null : Math.ceil(rounds.reduce((sum, each) => sum + each) / rounds.length);
}

/** `until` is the end of the examples that it has seen. */
export const asFit = ({ onnx, checkpoint, ...fitted }: Fitted, until: number): Fit => ({
  ...fitted,
  bytes: onnx,
  extension: "onnx",
  checkpoint: checkpoint ? { bytes: checkpoint, until } : undefined,
});

async function fitForWindow(candidate: Candidate, task: FitTask & Training, window: Examples): Promise<Fit> {
  const { source, fitter, validation, until, earlier, checkpoint } = task;
  if (checkpoint && checkpoint.until <= until) {
    if (until - checkpoint.until <= STILL_RECENT * (checkpoint.until - validation.fitFrom))
      return asFit(await restoredFit(fitter, candidate, checkpoint, window), checkpoint.until);
    const { examples, seenShare } = await source.toResume(checkpoint.until, until, candidate.pool);
    return asFit(await warmFit(fitter, candidate, checkpoint, examples, seenShare), until);
  }
  const training = await source.before(until, candidate.pool);
  if (training.count < FEWEST_TO_FIT) throw new UnfitError(`only ${training.count} examples to learn from`);
  const stopOn = filterExamples(window, (row) => window.time[row]! < validation.gateFrom);
  // A window that is all the gate's cannot stop a fit, so the earlier windows' rounds stand in.
  const rounds = stopOn.count === 0 ? meanRounds(earlier) : null;
  return asFit(await coldFit(fitter, candidate, training, { validation: stopOn, rounds }), until);
}

async function fitOnEverything(candidate: Candidate, task: FitTask & Training): Promise<Fitted> {
  const { source, fitter, validation, until, earlier, checkpoint } = task;
  const everything = (): Promise<Examples> => source.before(until, candidate.pool);
  const from = earlier.at(-1)?.checkpoint;
  if (!from) return coldFit(fitter, candidate, await everything(), { rounds: meanRounds(earlier) });
  // On the contest's own data, a refit gives the contest's own model.
  const hasMovedOn = checkpoint && checkpoint.until < validation.folds.at(-1)!.from;
  if (!hasMovedOn) return warmFit(fitter, candidate, from, await everything());
  const { examples, seenShare } = await source.toResume(from.until, until, candidate.pool);
  return warmFit(fitter, candidate, from, examples, seenShare);
}

export async function runGraph(examples: Examples, fit: FitFile): Promise<Float32Array> {
  return (await fit.open(openGraph)).run(matrixFor(examples, fit.features), fit.features.length);
}

/** Serves any regression model's fit, whichever candidates are declared by then. */
export const REGRESSOR: Forecaster = {
  name: "onnx-regressor",
  async predict(examples, fit) {
    const output = await runGraph(examples, fit!);
    return { mean: examples.offset.map((offset, row) => offset + examples.scale[row]! * output[row]!) };
  },
};

export const regressor = (candidate: Candidate, training: Training): Forecaster => ({
  name: candidate.name,
  kind: REGRESSOR.name,
  async fit(asked) {
    const task = { ...asked, ...training };
    if (task.window) return fitForWindow(candidate, task, task.window);
    return asFit(await fitOnEverything(candidate, task), task.until);
  },
  predict: REGRESSOR.predict,
});
