import { InputError } from "../errors.ts";
import { adaptIntervals } from "../learning/adaptive-conformal.ts";
import { type Bundle, loadModel } from "../learning/bundle.ts";
import { challenge } from "../learning/challenge.ts";
import { fitPart } from "../learning/fit-part.ts";
import type { FitReport } from "../learning/fit-report.ts";
import type { Fitter } from "../learning/fitter.ts";
import { refusalNotice, type Verdict } from "../learning/gate.ts";
import { axisTimeOf } from "../learning/learner.ts";
import type { Model, Predicted, TargetModel } from "../learning/model.ts";
import { predictSpan } from "../learning/predict-span.ts";
import { keptRows } from "../panel/files.ts";
import type { History } from "../panel/history.ts";
import { openHistory } from "../panel/open.ts";
import type { Predictor } from "../serving/predictor.ts";
import type { Settings } from "../settings/settings.ts";
import type { Log } from "../stores/context.ts";
import { formatTime } from "../time/clock.ts";
import { lakeOfFiles, ROWS_FOR_ONE_AT_A_TIME, warnOfHolds } from "./files.ts";
import { SILENT } from "./host.ts";

export interface BacktestRequest {
  predictor: Predictor;
  paths: string[];
  /** Local milliseconds. */
  from: number;
  /** Nothing from this moment on is seen or scored. */
  until?: number;
  settings: Settings;
  dataset?: string | undefined;
  /** Observed covariates count as perfect forecasts. */
  assumesKnown?: boolean | undefined;
  startFitter(): Promise<Fitter>;
  log?: Log;
  /** Target models fitted at once; by default, enough to keep every core busy. */
  concurrency?: number;
}

export interface Backtest extends AsyncDisposable {
  predictor: Predictor;
  /** All of it, the scored part included. */
  history: History;
  model: Model;
  reports: FitReport[];
  verdict: Verdict;
  predicted: Predicted[];
}

type Learnt = Pick<Backtest, "reports" | "verdict"> & { targetModels: TargetModel[]; serving: Bundle };

const FOLDER = "backtest/";

/**
 * Trains and gates on what lies before `from`, as a new stack would, and predicts the rest with that one model. Its
 * intervals adapt as they would if the rest came live.
 */
export async function backtest(request: BacktestRequest): Promise<Backtest> {
  const { predictor, paths, from, settings, dataset, log = SILENT } = request;
  if (!predictor.backtest) throw new InputError(`${predictor.name} has no backtest: its data has no dates.`);
  await using opening = new AsyncDisposableStack();
  const { lake, files, manifest: choose } = opening.use(await lakeOfFiles(paths, settings));
  const manifest = { ...choose({ dataset, kinds: predictor.learnsFrom }), assumesKnown: request.assumesKnown };
  const history = opening.use(await openHistory(lake, manifest, settings, request.until));
  warnOfHolds(manifest, settings, log);
  const start = axisTimeOf(predictor, history, from);
  const times = files
    .flatMap((file) => (file.dataset === manifest.dataset && file.first ? [file.first, file.last] : []))
    .sort();
  const reach = `The files reach from ${times[0]} to ${times.at(-1)}`;
  const end = (await predictor.validation(history))?.end ?? -Infinity;
  const nothingLeft = (): InputError =>
    new InputError(`Too little lies after ${formatTime(from)} to score. ${reach}: give an earlier --from.`);

  // A scope of its own, so that the readings and the samples that it learns from are gone before the scoring.
  const learn = async (): Promise<Learnt> => {
    await using past = await openHistory(lake, manifest, settings, from);
    const validation = await predictor.validation(past);
    if (!validation)
      throw new InputError(`Too little lies before ${formatTime(from)} to learn from. ${reach}: give a later --from.`);
    const targetModels = await predictor.targetModels(past);
    if (targetModels.length === 0) throw new InputError(`These files lack what ${predictor.name} learns from.`);
    if (end <= start) throw nothingLeft();

    const data = { predictor, history: past, targetModels, validation };
    const fit = async (): ReturnType<typeof fitPart> => {
      await using fitter = await request.startFitter();
      const atOnce = request.concurrency ?? (keptRows(files) > ROWS_FOR_ONE_AT_A_TIME ? 1 : undefined);
      return await fitPart({ ...data, fitter, log, lake, folder: FOLDER, atOnce });
    };
    const trained = await fit();
    const verdict = await challenge(data, { trained, lake, folder: FOLDER });
    const serving =
      verdict.passed || validation.baselineOnly
        ? trained.final
        : { ...trained.baseline, notice: refusalNotice(verdict) };
    return { targetModels, serving, verdict, reports: trained.reports };
  };
  const { targetModels, serving, verdict, reports } = await learn();
  const model = opening.use(await loadModel(lake, FOLDER, serving, "backtest"));

  const predicted = await predictSpan(predictor, history, targetModels, model, { from: start, to: end });
  if (predicted.every(({ examples }) => examples.count === 0)) throw nothingLeft();
  adaptIntervals(predicted, settings.intervalLevel);
  const opened = opening.move();
  return {
    predictor,
    history,
    model,
    reports,
    verdict,
    predicted,
    [Symbol.asyncDispose]: () => opened.disposeAsync(),
  };
}
