import { exampleSources } from "../learning/example-source.ts";
import { bundleOf, putStatistics } from "../learning/fit-part.ts";
import { type FitResult, fitTargetModel } from "../learning/fit-target.ts";
import { NO_FITTER } from "../learning/fitter.ts";
import { openHistory } from "../panel/open.ts";
import { predictorNamed } from "../predictors/index.ts";
import { moveAlias, readAliases } from "../registry/aliases.ts";
import { registerBaseline } from "../registry/baseline.ts";
import type { Services } from "../registry/services.ts";
import { getJson } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { publish } from "./publish.ts";
import type { PredictorStep } from "./runs.ts";
import { PLAN_FILE, type TrainingPlan } from "./task-files.ts";

const ENOUGH_TO_CALIBRATE = 10_000;
const NOTICE = "The simple baseline serves until the first model is ready.";

/** Calibrates a predictor's baseline, and has it answer while the first models are fitted. */
async function serveBaseline(step: PredictorStep, services: Services): Promise<void> {
  const { stores } = services;
  const run = lakePaths.run(step.dataset, step.run, step.predictor);
  const plan = await getJson<TrainingPlan>(stores.lake, run + PLAN_FILE);
  if (!plan) return;
  const { settings } = plan;
  const predictor = predictorNamed(step.predictor);
  if (!(await readAliases(stores.catalog, step))?.prod) {
    await using history = await openHistory(stores.lake, plan.manifest, settings);
    const validation = { ...(await predictor.validation(history))!, baselineOnly: NOTICE };
    const sourceOf = exampleSources(predictor, history, validation, ENOUGH_TO_CALIBRATE);
    const results: FitResult[] = [];
    for (const targetModel of await predictor.targetModels(history))
      results.push(
        await fitTargetModel(targetModel, validation, sourceOf(targetModel), NO_FITTER, settings.intervalLevel),
      );

    const bundle = { ...(await bundleOf({ predictor, history, validation }, results, "baseline")), interim: true };
    const folder = `${run}interim/`;
    // Every sensor's statistics could outlast a function, and the baseline has no use for them.
    const statistics = await predictor.fitStatistics(history, validation.end, "examples");
    await putStatistics(stores.lake, folder + bundle.statistics_file, statistics);
    const made = { run: step.run, claim: "interim", bundle, folder, training: plan.training };
    const to = await registerBaseline(predictor, history, made, stores);
    await moveAlias(stores.catalog, {
      alias: "prod",
      to,
      by: "the workflow",
      why: NOTICE,
      interim: true,
      unless: ({ prod }) => !!prod,
    });
  }
  await publish(step.dataset, predictor, services);
}

export type PublishStep = PredictorStep & { first?: boolean };

/** The workflow's step after the gate, and with `first` before a predictor's first fits. */
export function publishStep({ first, ...step }: PublishStep, services: Services): Promise<void> {
  if (first) return serveBaseline(step, services);
  // Forced: a training may have results to carry to the stores even where the champion stayed.
  return publish(step.dataset, predictorNamed(step.predictor), services, { force: true });
}
