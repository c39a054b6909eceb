import type { Trained } from "../learning/fit-part.ts";
import type { Manifest } from "../panel/manifest.ts";
import type { Training } from "../registry/versions.ts";
import type { Settings } from "../settings/settings.ts";
import { getJson, type Lake } from "../stores/lake.ts";
import type { PredictorStep } from "./runs.ts";

export interface TrainingPlan extends PredictorStep {
  manifest: Manifest;
  /** As they stood when it was planned, so that all its tasks see the same. */
  settings: Settings;
  training: Training;
  /** One task for each. */
  parts: string[];
  /** There is one task, which fits every part. */
  together: boolean;
}

/** `task` is the run's folder in the lake, followed by the part's name. */
export interface FitTask {
  task: string;
  attempt: number;
}

/** What a task says of itself, in the lake. It is judged by this alone, since an exit code can be lost. */
export type TaskStatus =
  | { state: "running" }
  | { state: "fitted"; trained: Trained }
  | { state: "failed"; message: string }
  /** A file was replaced or deleted under it. */
  | { state: "outdated" };

export const PLAN_FILE = "plan.json";
export const HEARTBEAT_MS = 5000;
const SILENT_FOR_TOO_LONG = 5 * HEARTBEAT_MS;
const ATTEMPTS = 3;

export const statusKey = (task: string): string => `${task}.status.json`;
export const readStatus = (lake: Lake, task: string): Promise<(TaskStatus & { at: number }) | undefined> =>
  getJson(lake, statusKey(task));

export async function checkFit(
  { task, attempt }: FitTask,
  lake: Lake,
): Promise<FitTask & { state: "running" | "retry" | "ended" }> {
  const status = await readStatus(lake, task);
  if (status?.state === "running" && Date.now() - status.at < SILENT_FOR_TOO_LONG)
    return { task, attempt, state: "running" };
  if (status?.state === "fitted" || status?.state === "outdated" || attempt >= ATTEMPTS)
    return { task, attempt, state: "ended" };
  return { task, attempt: attempt + 1, state: "retry" };
}
