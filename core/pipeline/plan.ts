import { tableFor } from "../kinds/index.ts";
import { partsOf } from "../learning/fit-part.ts";
import { NO_FITTER } from "../learning/fitter.ts";
import type { History } from "../panel/history.ts";
import { updatePanel, withHistory } from "../panel/update.ts";
import { updateMonth } from "../panel/update-month.ts";
import { predictorNamed } from "../predictors/index.ts";
import { readAliases } from "../registry/aliases.ts";
import type { Services } from "../registry/services.ts";
import type { Predictor } from "../serving/predictor.ts";
import { putJson } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { HOUR } from "../time/clock.ts";
import { runFitTask } from "./fit-task.ts";
import { fittingMark } from "./fitting-settings.ts";
import { noteProgress, readProgress } from "./progress.ts";
import { prepare } from "./publish.ts";
import { type PredictorStep, readRun } from "./runs.ts";
import { type FitTask, PLAN_FILE, type TrainingPlan } from "./task-files.ts";
import { chooseTraining } from "./training-kind.ts";

// With fewer rows, a task takes longer to start than to fit every part.
const ROWS_FOR_A_TASK_EACH = 200_000;

export function tooLittle({ name, needs, learnsFrom }: Predictor, history: History): string {
  const opening = `The data is too thin for ${name}`;
  if (!needs) return `${opening}.`;
  const { complete } = history.watermark(tableFor(learnsFrom));
  const hours = Math.floor(complete.reduce((sum, { from, to }) => sum + to - from, 0) / HOUR);
  return `${opening}: it needs ${needs}. Complete hours so far: ${hours}.`;
}

/**
 * Fixes the data that this training will see, and lists its tasks: none, if there is nothing new to learn. `first` is
 * whether nothing answers yet.
 */
export async function planTraining(
  step: PredictorStep,
  services: Services,
  rowsForATaskEach = ROWS_FOR_A_TASK_EACH,
): Promise<PredictorStep & { tasks: FitTask[]; first: boolean }> {
  const { dataset, run } = step;
  const { stores, settings, log } = services;
  const predictor = predictorNamed(step.predictor);
  const wish = (await readRun(stores.catalog, dataset))?.taken[predictor.name] ?? false;
  const last = await readProgress(stores.catalog, dataset, predictor.name);
  const planned_with = fittingMark(predictor, dataset, settings);
  // What was trained with other settings no longer counts, even should this training fail.
  const trained = last.planned_with === planned_with ? last.trained : "";
  if (trained === "") await noteProgress(stores.catalog, dataset, predictor.name, { planned_with, trained });

  // The step before has seen to most of it. Whatever it could not build fails here, for this predictor.
  const [unbuilt] = await updatePanel(dataset, services);
  if (unbuilt) await updateMonth(unbuilt, services, Date.now());
  const plan = await withHistory(services, dataset, async (history, manifest): Promise<TrainingPlan | undefined> => {
    if (!wish && trained === history.fingerprint) return undefined;
    const unsuited = (await predictor.unsuited?.(history)) ?? null;
    const validation = unsuited ? undefined : await predictor.validation(history);
    const targetModels = validation ? await predictor.targetModels(history) : [];
    if (!validation || targetModels.length === 0) {
      const too_little = unsuited ? null : tooLittle(predictor, history);
      const progress = { trained: history.fingerprint, trained_at: Date.now(), unsuited, too_little };
      await noteProgress(stores.catalog, dataset, predictor.name, progress);
      return undefined;
    }
    await noteProgress(stores.catalog, dataset, predictor.name, { unsuited: null, too_little: null });
    const training = await chooseTraining(predictor, history, { validation, targetModels, wish }, stores);
    const together = training.size < rowsForATaskEach;
    return { ...step, manifest, settings, training, together, parts: together ? ["all"] : partsOf(targetModels) };
  });
  // After the manifest is read, so that all that the tasks will see has been prepared.
  await prepare(dataset, predictor, services);
  log.info("Planned", { ...step, parts: plan?.parts ?? [], training: plan?.training });
  if (!plan) return { ...step, tasks: [], first: false };

  const folder = lakePaths.run(dataset, run, predictor.name);
  await putJson(stores.lake, folder + PLAN_FILE, plan);
  const tasks = plan.parts.map((part) => ({ task: folder + part, attempt: 1 }));
  if (plan.together && plan.training.kind === "baseline") {
    await runFitTask(tasks[0]!.task, { lake: stores.lake, log, startFitter: async () => NO_FITTER });
    return { ...step, tasks: [], first: false };
  }
  return { ...step, tasks, first: !(await readAliases(stores.catalog, step))?.prod };
}
