import { partsOf } from "../learning/fit-part.ts";
import type { Manifest } from "../panel/manifest.ts";
import { updatePanel, withHistory } from "../panel/update.ts";
import { updateMonth } from "../panel/update-month.ts";
import { predictorNamed } from "../predictors/index.ts";
import type { Services } from "../registry/services.ts";
import { putJson } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { noteProgress, readProgress } from "./progress.ts";
import { prepare } from "./publish.ts";
import { type PredictorStep, readRun } from "./runs.ts";
import { type FitTask, PLAN_FILE } from "./task-files.ts";

export interface TrainingPlan extends PredictorStep {
  manifest: Manifest;
  parts: string[];
}

/** Fixes the data that this training will see, and lists its tasks: none, if there is nothing new to learn. */
export async function planTraining(
  step: PredictorStep,
  services: Services,
): Promise<PredictorStep & { tasks: FitTask[] }> {
  const { dataset, run } = step;
  const { stores, log } = services;
  const predictor = predictorNamed(step.predictor);
  const forced = (await readRun(stores.catalog, dataset))?.taken[predictor.name];
  const { trained } = await readProgress(stores.catalog, dataset, predictor.name);

  // The step before has seen to most of it. Whatever it could not build fails here, for this predictor.
  const [unbuilt] = await updatePanel(dataset, services);
  if (unbuilt) await updateMonth(unbuilt, services, Date.now());
  const plan = await withHistory(services, dataset, async (history, manifest): Promise<TrainingPlan> => {
    if (!forced && trained === history.fingerprint) return { ...step, manifest, parts: [] };
    const parts = (await predictor.validation(history)) ? partsOf(await predictor.targetModels(history)) : [];
    if (parts.length === 0)
      await noteProgress(stores.catalog, dataset, predictor.name, {
        trained: history.fingerprint,
        trained_at: Date.now(),
      });
    return { ...step, manifest, parts };
  });
  // After the manifest is read, so that all that the tasks will see has been prepared.
  await prepare(dataset, predictor, services);

  const folder = lakePaths.run(dataset, run, predictor.name);
  if (plan.parts.length > 0) await putJson(stores.lake, folder + PLAN_FILE, plan);
  log.info("Planned", { ...step, parts: plan.parts });
  return { ...step, tasks: plan.parts.map((part) => ({ task: folder + part, attempt: 1 })) };
}
