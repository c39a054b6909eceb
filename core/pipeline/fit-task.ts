import { messageOf } from "../errors.ts";
import { fitPart } from "../learning/fit-part.ts";
import type { Fitter } from "../learning/fitter.ts";
import { openHistory } from "../panel/open.ts";
import { predictorNamed } from "../predictors/index.ts";
import { folderOf, readRecord } from "../registry/versions.ts";
import type { Settings } from "../settings/settings.ts";
import type { Log } from "../stores/context.ts";
import { getJson, type Lake, putJson } from "../stores/lake.ts";
import { VanishedError } from "../stores/parquet.ts";
import { HEARTBEAT_MS, PLAN_FILE, readStatus, statusKey, type TaskStatus, type TrainingPlan } from "./task-files.ts";

interface Workshop {
  lake: Lake;
  log: Log;
  startFitter(settings: Settings): Promise<Fitter>;
  /** For a host whose steps share a history. */
  open?: typeof openHistory;
}

/** Fits one part, and leaves its files and its status in the run's folder. A task that has been done is not done again. */
export async function runFitTask(
  task: string,
  { lake, log, startFitter, open = openHistory }: Workshop,
): Promise<TaskStatus | undefined> {
  const folder = task.slice(0, task.lastIndexOf("/") + 1);
  const plan = await getJson<TrainingPlan>(lake, folder + PLAN_FILE);
  if (!plan || (await readStatus(lake, task))?.state === "fitted") return undefined;

  const report = (status: TaskStatus): Promise<void> => putJson(lake, statusKey(task), { ...status, at: Date.now() });
  await report({ state: "running" });
  let beats = Promise.resolve();
  const timer = setInterval(() => {
    beats = beats
      .then(() => report({ state: "running" }))
      .catch((error) => log.warn(`Missed a heartbeat: ${messageOf(error)}`));
  }, HEARTBEAT_MS);

  const fit = async (): Promise<TaskStatus> => {
    const predictor = predictorNamed(plan.predictor);
    await using fitter = await startFitter(plan.settings);
    await using history = await open(lake, plan.manifest, plan.settings);
    const validation = (await predictor.validation(history))!;
    const contest = plan.training.contest ? await readRecord(lake, plan, plan.training.contest) : undefined;
    const trained = await fitPart({
      ...{ predictor, history, validation, fitter, log, lake, folder },
      part: plan.together ? undefined : task.slice(folder.length),
      contest: contest && { reports: contest.target_models, folder: folderOf(plan, contest.version) },
    });
    return { state: "fitted", trained };
  };
  const status = await fit().catch((error: unknown): TaskStatus => {
    if (error instanceof VanishedError) return { state: "outdated" };
    log.warn("The fit failed", { error });
    return { state: "failed", message: messageOf(error) };
  });
  clearInterval(timer);
  await beats;
  await report(status);
  return status;
}
