import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, statSync } from "node:fs";
import { cp, mkdtemp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { DescribeTaskDefinitionCommand, type ECSClient, type KeyValuePair, type Task } from "@aws-sdk/client-ecs";
import { AssumeRoleCommand, STSClient } from "@aws-sdk/client-sts";
import { scratchFolder } from "./emulator.ts";
import { homePath } from "./home.ts";
import { trainerPython } from "./python.ts";

const variables = (pairs: KeyValuePair[] = []): NodeJS.ProcessEnv =>
  Object.fromEntries(pairs.map(({ name, value }) => [name, value]));

/** Fills a folder with what the Dockerfile copies from its context and nothing else, and gives its command's arguments. */
export async function layOutImage(context: string, folder: string): Promise<string[]> {
  const dockerfile = await readFile(join(context, "Dockerfile"), "utf8");
  for (const [, from, to] of dockerfile.matchAll(/^COPY (?:--chown=\S+ )?(?!--)(\S+) (\S+)$/gm)) {
    await cp(join(context, from!), join(folder, to!), { recursive: true });
  }
  return JSON.parse(/^CMD (.+)$/m.exec(dockerfile)![1]!).slice(1);
}

async function environmentOf(ecs: ECSClient, task: Task): Promise<NodeJS.ProcessEnv> {
  const { taskDefinition } = await ecs.send(
    new DescribeTaskDefinitionCommand({ taskDefinition: task.taskDefinitionArn }),
  );
  const { Credentials } = await new STSClient().send(
    new AssumeRoleCommand({ RoleArn: taskDefinition?.taskRoleArn, RoleSessionName: "fit" }),
  );
  return {
    ...process.env,
    ...variables(taskDefinition?.containerDefinitions?.[0]?.environment),
    ...variables(task.overrides?.containerOverrides?.[0]?.environment),
    AWS_ACCESS_KEY_ID: Credentials?.AccessKeyId,
    AWS_SECRET_ACCESS_KEY: Credentials?.SecretAccessKey,
    AWS_SESSION_TOKEN: Credentials?.SessionToken,
    STREETCAST_PYTHON: await trainerPython(),
    TMPDIR: scratchFolder(),
    // Beside the image, since the cache goes by a file's path.
    NODE_COMPILE_CACHE: join(scratchFolder(), "compiled"),
  };
}

const images = new Map<number, Promise<{ folder: string; args: string[] }>>();

/** Laid out once for each deployment, so that a task under way keeps its files through the next. */
function currentImage(): Promise<{ folder: string; args: string[] }> {
  const deployed = statSync(homePath("trainer")).mtimeMs;
  const layOut = async (): Promise<{ folder: string; args: string[] }> => {
    const folder = await mkdtemp(join(scratchFolder(), "image-"));
    return { folder, args: await layOutImage(homePath("trainer"), folder) };
  };
  if (!images.has(deployed)) images.set(deployed, layOut());
  return images.get(deployed)!.catch((error: unknown) => {
    images.delete(deployed);
    throw error;
  });
}

/** Runs a task's container as a process, in the task's role, and says how it ended. */
export async function runTask(ecs: ECSClient, task: Task): Promise<string> {
  const [{ folder, args }, env] = await Promise.all([currentImage(), environmentOf(ecs, task)]);
  const log = openSync(homePath("logs", "trainer.log"), "a");
  try {
    const child = spawn(process.execPath, args, { cwd: folder, env, stdio: ["ignore", log, log] });
    const [code, signal] = await once(child, "exit");
    return `The task ended with ${signal ?? `exit code ${code}`}`;
  } finally {
    closeSync(log);
  }
}
