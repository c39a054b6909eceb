// Hands the CDK's templates straight to MiniStack. Loading the CDK and its toolkit would take longer than the deployment.
import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import {
  CloudFormationClient,
  CreateStackCommand,
  DeleteStackCommand,
  DescribeStackEventsCommand,
  UpdateStackCommand,
} from "@aws-sdk/client-cloudformation";
import { CreateBucketCommand, PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import type { Connection } from "../core/stores/resources.ts";
import { digest } from "../layers/cache.ts";
import type { Account } from "../lib/account.ts";
import { type DeployedStack, findStack } from "../lib/deployed.ts";
import type { Plan } from "../lib/plan.ts";
import { ROLLOUT_TYPE, settingsProperties } from "../lib/rollout-properties.ts";
import { LOCAL_ASSET_BUCKET as Bucket } from "../lib/stage.ts";
import { assemblyOf, type StackTemplate } from "./assembly.ts";

async function settled(connection: Connection, name: string): Promise<DeployedStack | undefined> {
  for (;;) {
    const stack = await findStack(connection, name);
    if (!stack?.status.endsWith("_IN_PROGRESS")) return stack;
    await sleep(100);
  }
}

async function deployStack(
  connection: Connection,
  { name: StackName, tags }: StackTemplate,
  TemplateURL: string,
): Promise<DeployedStack> {
  const client = new CloudFormationClient(connection);
  let before = await findStack(connection, StackName);
  // A stack that failed to be made holds nothing, and cannot be updated.
  if (before?.status === "ROLLBACK_COMPLETE") {
    await client.send(new DeleteStackCommand({ StackName }));
    before = await settled(connection, StackName);
  }
  const Tags = Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));
  const input = { StackName, TemplateURL, Tags, Capabilities: ["CAPABILITY_NAMED_IAM" as const] };
  const started = new Date(Date.now() - 1000);
  try {
    await (before ? client.send(new UpdateStackCommand(input)) : client.send(new CreateStackCommand(input)));
  } catch (error) {
    if (before && /No updates are to be performed/.test(String(error))) return before;
    throw error;
  }
  const stack = await settled(connection, StackName);
  console.log(`${StackName}: ${stack?.status}`);
  if (stack?.status === (before ? "UPDATE_COMPLETE" : "CREATE_COMPLETE")) return stack;
  const { StackEvents = [] } = await client.send(new DescribeStackEventsCommand({ StackName }));
  const reasons = StackEvents.filter(
    (event) => event.Timestamp! >= started && event.ResourceStatus?.endsWith("FAILED"),
  );
  throw new Error(reasons.map((event) => `${event.LogicalResourceId}: ${event.ResourceStatusReason}`).join("\n"));
}

/** Deploys a stage, and gives the service stack's outputs. */
export async function deployTemplates(plan: Plan, account: Account): Promise<Record<string, string>> {
  const { connection } = account;
  const { stacks, zips } = await assemblyOf(plan, account);
  const s3 = new S3Client({ ...connection, forcePathStyle: true });
  const put = (Key: string, Body: Buffer | string): Promise<unknown> =>
    s3.send(new PutObjectCommand({ Bucket, Key, Body }));
  await s3.send(new CreateBucketCommand({ Bucket }));
  for (const [key, path] of Object.entries(zips)) await put(key, await readFile(path));

  const properties: Record<string, object> = settingsProperties(plan.settings);
  let outputs = {};
  for (const stack of stacks) {
    // The assembly may have been made for other settings.
    for (const { Type, Properties } of Object.values(stack.template.Resources))
      if (Type === ROLLOUT_TYPE) Object.assign(Properties, properties[Properties.Phase!]);
    const text = JSON.stringify(stack.template);
    const key = `${digest(text)}.json`;
    await put(key, text);
    ({ outputs } = await deployStack(connection, stack, `${connection.endpoint}/${Bucket}/${key}`));
  }
  return outputs;
}
