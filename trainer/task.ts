import { availableParallelism } from "node:os";
import { Logger } from "@aws-lambda-powertools/logger";
import { startFitter } from "../core/learning/fitter.ts";
import { runFitTask } from "../core/pipeline/fit-task.ts";
import { resourcesFromEnvironment } from "../core/stores/resources.ts";
import { awsStores } from "../core/stores/stores.ts";

const task = process.env.STREETCAST_TASK;
if (!task)
  throw new Error("STREETCAST_TASK is not set. The training workflow starts this task, and names its work there.");

const status = await runFitTask(task, {
  lake: awsStores(resourcesFromEnvironment()).lake,
  log: new Logger({ serviceName: "streetcast", persistentKeys: { correlation_id: task.split("/")[2], task } }),
  // A container may see more processors than it is given.
  startFitter: ({ deployment }) =>
    startFitter(
      process.env.STREETCAST_PYTHON ?? "python3",
      import.meta.dirname,
      Math.min(availableParallelism(), deployment.fitCpus),
    ),
});
process.exitCode = status?.state === "failed" ? 1 : 0;
