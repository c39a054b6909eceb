// Without Docker the emulator records a Fargate task and runs nothing. This process, started by up.ts, runs them.
import { availableParallelism } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import {
  DescribeTasksCommand,
  ECSClient,
  ListClustersCommand,
  ListTasksCommand,
  StopTaskCommand,
} from "@aws-sdk/client-ecs";
import { messageOf } from "../core/errors.ts";
import { readRecord } from "./home.ts";
import { isRunning, killGroup } from "./processes.ts";
import { runTask } from "./task.ts";

// A task has stretches of work for one thread, in which one more task keeps the cores busy.
const TASKS_AT_ONCE = availableParallelism() + 1;

const ecs = new ECSClient();
const running = new Set<string>();
const { emulator, borrowed } = readRecord();

const report = (error: unknown): void => console.error(new Date().toISOString(), messageOf(error));

async function run(cluster: string, arn: string): Promise<void> {
  const { tasks = [] } = await ecs.send(new DescribeTasksCommand({ cluster, tasks: [arn] }));
  // It may have been stopped since it was listed.
  if (!tasks[0] || tasks[0].lastStatus === "STOPPED") return;
  const reason = await runTask(ecs, tasks[0]).catch((error) => {
    report(error);
    return messageOf(error);
  });
  await ecs.send(new StopTaskCommand({ cluster, task: arn, reason: reason.slice(0, 255) }));
}

async function startWaitingTasks(cluster: string): Promise<void> {
  const { taskArns = [] } = await ecs.send(new ListTasksCommand({ cluster, desiredStatus: "RUNNING" }));
  for (const arn of taskArns) {
    if (running.has(arn) || running.size >= TASKS_AT_ONCE) continue;
    running.add(arn);
    run(cluster, arn)
      .catch(report)
      .finally(() => running.delete(arn));
  }
}

// A stage that is deployed later brings a cluster of its own.
const LIST_CLUSTERS_MS = 5000;
let clusters = { arns: [] as string[], at: 0 };

async function look(): Promise<void> {
  if (Date.now() - clusters.at > LIST_CLUSTERS_MS) {
    const { clusterArns = [] } = await ecs.send(new ListClustersCommand());
    clusters = { arns: clusterArns.filter((arn) => /\/streetcast-.+-trainer$/.test(arn)), at: Date.now() };
  }
  for (const cluster of clusters.arns) await startWaitingTasks(cluster);
}

while (borrowed || isRunning(emulator)) {
  if (running.size < TASKS_AT_ONCE) await look().catch(report);
  await sleep(running.size > 0 ? 200 : 500);
}
// The emulator was killed. Its workers and these fits have no one left to answer to.
killGroup(emulator!);
process.kill(-process.pid, "SIGKILL");
