import { InputError } from "../errors.ts";
import type { Fitter } from "../learning/fitter.ts";
import { tableOf } from "../learning/learner.ts";
import type { Model } from "../learning/model.ts";
import type { History } from "../panel/history.ts";
import { openHistory } from "../panel/open.ts";
import { historyAt, sharingHistory } from "../panel/update.ts";
import { planTraining } from "../pipeline/plan.ts";
import { readProgress } from "../pipeline/progress.ts";
import { type PredictorStep, requestTraining } from "../pipeline/runs.ts";
import { readIntended } from "../registry/aliases.ts";
import { loadVersion } from "../registry/models.ts";
import type { Ahead } from "../serving/ahead.ts";
import type { Predictor } from "../serving/predictor.ts";
import type { Settings } from "../settings/settings.ts";
import type { Log } from "../stores/context.ts";
import { lakeOfFiles, ROWS_FOR_ONE_AT_A_TIME, settleOnce, warnOfHolds } from "./files.ts";
import { horizonSetter } from "./horizon.ts";
import { covariatesUsed } from "./rows.ts";
import { hasScenario } from "./scenario.ts";

export interface PredictRequest {
  predictor: Predictor;
  paths: string[];
  settings: Settings;
  dataset?: string | undefined;
  /** In days for forecast, and in hours for the others. The settings' by default. */
  horizon?: number | undefined;
  /** Covariates after the end of the data count as what will come, wherever they stand. The fit sees none of them. */
  assumesKnown?: boolean | undefined;
  fitter: Fitter;
  log: Log;
}

export interface Prediction extends Ahead, AsyncDisposable {
  predictor: Predictor;
  history: History;
  model: Model;
}

/** Refuses what could be refused before a file is read. */
export function checkPredictable({ name, ahead }: Predictor, horizon: number | undefined): void {
  if (!ahead)
    throw new InputError(`${name} predicts no series. \`predict\` takes forecast, demand, speed or your own.`);
  if (horizon !== undefined) horizonSetter(name, horizon);
}

/** Runs a new stack's first training on the files, and gives what that stack would publish. */
export async function predict(request: PredictRequest): Promise<Prediction> {
  const { predictor, paths, horizon, fitter, log } = request;
  checkPredictable(predictor, horizon);
  await using opening = new AsyncDisposableStack();
  const local = opening.use(await lakeOfFiles(paths, request.settings));
  const manifest = local.manifest({ dataset: request.dataset, kinds: predictor.learnsFrom });
  const { host, lake } = local;
  const { stores } = host.services;
  const id = { dataset: manifest.dataset, predictor: predictor.name };

  // There is nobody to promote a model by hand.
  const settings: Settings = { ...request.settings, gate: { ...request.settings.gate, promotion: "automatic" } };
  if (horizon !== undefined) {
    await using read = await openHistory(lake, manifest, settings);
    Object.assign(settings, await horizonSetter(predictor.name, horizon)(read));
  }
  for (const { key, warnings } of local.files) for (const warning of warnings) log.warn(`${key}: ${warning}`);
  warnOfHolds(manifest, settings, log);
  const services = opening.use(sharingHistory({ ...host.services, settings, log }));
  Object.assign(host.options, { fitter, atOnce: 1 });
  await requestTraining(stores, id.dataset, [predictor.name]);
  await settleOnce(host, async ({ name, input, run }) => {
    // Tasks in one process gain nothing from being apart, until their samples outgrow its memory.
    if (name === "plan") return planTraining(input as PredictorStep, services, ROWS_FOR_ONE_AT_A_TIME);
    // The caller gets the predictions, and nobody reads the store.
    return name === "publish" ? undefined : run(services);
  });

  const version = (await readIntended(stores.catalog, id))?.prod;
  if (!version) {
    const { unsuited, too_little } = await readProgress(stores.catalog, id.dataset, predictor.name);
    throw new InputError(unsuited ?? too_little ?? `These files lack what ${predictor.name} learns from.`);
  }
  const known = await historyAt(services, lake, manifest, settings);
  const assumesKnown = request.assumesKnown || (await hasScenario(local, known, tableOf(predictor)));
  const history = assumesKnown ? opening.use(await openHistory(lake, { ...manifest, assumesKnown }, settings)) : known;
  const model = opening.use(await loadVersion(stores, id, version));
  if (assumesKnown && covariatesUsed({ predictor, model }).length === 0)
    log.warn(
      "The model has learned from no covariate, so their coming values change nothing. It needs their past too.",
    );
  const ahead = await predictor.ahead!(history, model);
  if (!ahead?.predicted.some(({ examples }) => examples.count > 0))
    throw new InputError(`The data is too thin for ${predictor.name}: no series has enough of it to predict from.`);
  const opened = opening.move();
  return { ...ahead, predictor, history, model, [Symbol.asyncDispose]: () => opened.disposeAsync() };
}
