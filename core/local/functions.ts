import type { Fitter } from "../learning/fitter.ts";
import { takeTripEvents } from "../panel/feature-store/stream.ts";
import { historyAt } from "../panel/update.ts";
import { panelStep } from "../pipeline/catch-up.ts";
import { runFitTask } from "../pipeline/fit-task.ts";
import { ingest } from "../pipeline/ingest.ts";
import { runJob } from "../pipeline/jobs.ts";
import { planTraining } from "../pipeline/plan.ts";
import { registerAndGate } from "../pipeline/promote.ts";
import { publishStep } from "../pipeline/publish-step.ts";
import { finishRun, type PredictorStep, type RunStep, recordFailure, settleRun } from "../pipeline/runs.ts";
import { hourlyRound } from "../pipeline/schedule.ts";
import { checkFit, type FitTask } from "../pipeline/task-files.ts";
import { scoreFile } from "../predictors/fare/batch.ts";
import { lakeArchive } from "../predictors/speed/archive.ts";
import { takeReadingEvents } from "../predictors/speed/take-events.ts";
import type { Services } from "../registry/services.ts";
import { openDuck } from "../stores/duck.ts";

type ObjectEvent = { detail: { object: { key: string } } };
type Batch = { id: string; data: Buffer }[];

/** What each of a stack's functions, and its fit task, does with its input. */
export const FUNCTIONS = {
  ingest: (event: ObjectEvent, services) => ingest(event.detail.object.key, services),
  score: (event: ObjectEvent, services) => scoreFile(event.detail.object.key, services),
  jobs: runJob,
  schedule: (_: unknown, services) => hourlyRound(services),
  trips: takeTripEvents,
  async speed(records: Batch, services) {
    await using duck = await openDuck({ memoryMb: 256, isSmall: true });
    return await takeReadingEvents(records, services, lakeArchive(services, duck));
  },
  // The host starts a run only once its queues are empty, so it has no quiet to wait for.
  settle: (step: RunStep, services) => settleRun(step, services, 0),
  panel: panelStep,
  plan: (step: PredictorStep, services) => planTraining(step, services),
  fit: ({ task }: FitTask, services, fitter) =>
    runFitTask(task, {
      lake: services.stores.lake,
      log: services.log,
      open: (lake, manifest, settings) => historyAt(services, lake, manifest, settings),
      // The fitter stays warm for the next task.
      startFitter: async () => ({ ...fitter, async [Symbol.asyncDispose]() {} }),
    }),
  "check-fit": (task: FitTask, { stores }) => checkFit(task, stores.lake),
  gate: registerAndGate,
  publish: publishStep,
  "record-failure": (step: PredictorStep & { error: { Cause: string } }, { stores }) =>
    recordFailure(stores.catalog, step, step.error.Cause),
  finish: (step: RunStep, { stores }) => finishRun(step, stores),
} satisfies Record<string, (input: never, services: Services, fitter: Fitter) => Promise<unknown>>;

export type FunctionName = keyof typeof FUNCTIONS;
