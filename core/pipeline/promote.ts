import { isPassing } from "../errors.ts";
import { challenge } from "../learning/challenge.ts";
import { joinParts, type Trained } from "../learning/fit-part.ts";
import { reasonsOf, refusalNotice } from "../learning/gate.ts";
import { axisTimeOf, tableOf } from "../learning/learner.ts";
import { adapt } from "../monitoring/adapt.ts";
import { monitor } from "../monitoring/monitor.ts";
import { readAccepted } from "../panel/checks/accepted.ts";
import type { History } from "../panel/history.ts";
import { historyAt } from "../panel/update.ts";
import { predictorNamed } from "../predictors/index.ts";
import { type Aliases, BY_THE_GATE, moveAlias } from "../registry/aliases.ts";
import { registerBaseline } from "../registry/baseline.ts";
import { versionRecord } from "../registry/record.ts";
import type { Services } from "../registry/services.ts";
import { registerOnce, registerVersion, type Training } from "../registry/versions.ts";
import type { Predictor } from "../serving/predictor.ts";
import { getJson, removeUnder } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { VanishedError } from "../stores/parquet.ts";
import { findChampion } from "./champion.ts";
import { noteProgress } from "./progress.ts";
import { type PredictorStep, trainAgain } from "./runs.ts";
import { PLAN_FILE, readStatus, type TrainingPlan } from "./task-files.ts";

async function gather({ parts }: TrainingPlan, folder: string, { stores }: Services): Promise<Trained> {
  const fitted = parts.map(async (part) => {
    const status = await readStatus(stores.lake, folder + part);
    if (status?.state === "fitted") return status.trained;
    if (status?.state === "outdated") throw new VanishedError(`A file changed while ${part} was fitted.`);
    throw new Error(
      `The fit of ${part} ${status?.state === "failed" ? `failed: ${status.message}` : "ended with no result. The trainer's log may say why."}`,
    );
  });
  return joinParts(await Promise.all(fitted));
}

async function decide(
  step: PredictorStep,
  training: Training,
  predictor: Predictor,
  history: History,
  trained: Trained,
  folder: string,
  services: Services,
): Promise<void> {
  const { stores, settings, log } = services;
  const { catalog } = stores;
  const targetModels = await predictor.targetModels(history);
  const validation = (await predictor.validation(history))!;
  const data = { predictor, history, targetModels, validation };
  const champion = await findChampion(predictor, data, services);

  const challenger = await registerOnce(catalog, step, step.run, async (version) => {
    const seenByBoth = Math.min(
      validation.folds[0]?.from ?? validation.gateFrom,
      champion?.incumbent?.score.unseenFrom ?? Infinity,
    );
    const accepted = await readAccepted(catalog, step.dataset, tableOf(predictor));
    const verdict = await challenge(
      data,
      { trained, lake: stores.lake, folder },
      {
        champion: champion?.incumbent,
        changeAccepted: accepted.some(({ to }) => axisTimeOf(predictor, history, to) > seenByBoth),
      },
    );
    const record = await versionRecord(predictor, history, {
      version,
      run: step.run,
      bundle: trained.final,
      reports: trained.reports,
      verdict,
      training,
    });
    await registerVersion(stores, record, folder, { final: trained.final, validationFit: trained.validationFit });
  });

  const { passed } = challenger.gate;
  const by = BY_THE_GATE;
  const why = passed ? "It passed the gate." : `It was refused: ${reasonsOf(challenger.gate)}.`;
  const isHeld = (now: Aliases): boolean => now.held;
  log.info("Judged a challenger", { ...step, version: challenger.version, passed, checks: challenger.gate.checks });
  await moveAlias(catalog, { alias: "dev", to: challenger, by, why });
  if (passed) await moveAlias(catalog, { alias: "staging", to: challenger, by, why });
  if (passed && settings.gate.promotion === "automatic") {
    await moveAlias(catalog, { alias: "prod", to: challenger, by, why, unless: isHeld });
  } else if (!champion) {
    const notice = passed
      ? `The simple baseline serves until a person promotes ${challenger.version}.`
      : refusalNotice(challenger.gate);
    const made = { run: step.run, claim: "baseline", bundle: { ...trained.baseline, notice }, folder, training };
    const baseline = challenger.notice ? challenger : await registerBaseline(predictor, history, made, stores);
    await moveAlias(catalog, { alias: "prod", to: baseline, by, why: baseline.notice!, unless: isHeld });
  }
  if (!passed && training.kind === "refit") await trainAgain(catalog, step, "refused");
}

/** The workflow's gate: registers what the tasks fitted, judges it, and moves the aliases. */
export async function registerAndGate(step: PredictorStep, services: Services): Promise<void> {
  const { stores } = services;
  const folder = lakePaths.run(step.dataset, step.run, step.predictor);
  const plan = await getJson<TrainingPlan>(stores.lake, folder + PLAN_FILE);
  // The plan goes first, so a gate that died while it cleared the folder does not judge again.
  if (!plan) return removeUnder(stores.lake, folder);
  const predictor = predictorNamed(step.predictor);
  try {
    await using history = await historyAt(services, stores.lake, plan.manifest, plan.settings);
    // The champion answers for the new data first: once it is replaced, nothing would.
    const watched = adapt(predictor, history, services).then(() => monitor(predictor, history, services));
    const decayed = await watched.catch((error: unknown) => {
      if (isPassing(error)) throw error;
      services.log.warn("Monitoring failed, and the gate goes on without it", { ...step, error });
    });
    if (decayed && plan.training.kind === "refit") await trainAgain(stores.catalog, step, "decay");
    await decide(step, plan.training, predictor, history, await gather(plan, folder, services), folder, services);
    await noteProgress(stores.catalog, step.dataset, step.predictor, {
      trained: history.fingerprint,
      trained_at: Date.now(),
    });
  } catch (error) {
    if (!(error instanceof VanishedError)) throw error;
    await trainAgain(stores.catalog, step);
  }
  await stores.lake.remove([folder + PLAN_FILE]);
  await removeUnder(stores.lake, folder);
}
