import type { Command } from "commander";
import { listDatasets } from "../../core/panel/datasets.ts";
import type { Settings } from "../../core/settings/settings.ts";
import { awsStores, kinesisClient } from "../../core/stores/stores.ts";
import { credentialSource, describeAccount, signIn } from "../../lib/account.ts";
import { idleStreamsAdvice } from "../../lib/cost/streams.ts";
import { checkStage, LOCAL_STAGE } from "../../lib/stage.ts";
import { givenEndpoint } from "../../localstack/home.ts";
import {
  type RunningStack,
  type StackOptions,
  stackOf,
  startLocalStack,
  warnUnlessUpgraded,
  withStackOptions,
} from "../stack.ts";
import { chosenTarget, requireBuilder } from "../stage/builder.ts";
import { type DeployOptions, settingsWith, withDeployOptions } from "../stage/options.ts";
import { checkResizing, streamSizes } from "../stage/shards.ts";
import { examples, note, print, printJson } from "../terminal/output.ts";

async function mentionIdleStreams({ resources, connection }: RunningStack, settings: Settings): Promise<void> {
  const advice = idleStreamsAdvice(settings);
  if (!advice) return;
  const datasets = await listDatasets(awsStores(resources, connection).catalog);
  if (datasets.every(({ streams }) => streams.length === 0))
    note(`No event has been streamed to this stage. ${advice} Or deploy with --files-only.`);
}

async function deployStage(stage: string, settings: Settings): Promise<RunningStack> {
  const target = await chosenTarget();
  if (target.containers) requireBuilder();
  const account = await signIn(givenEndpoint());
  note(`Deploying the stage ${stage} to ${describeAccount(account)}, with ${credentialSource()}.`);
  checkResizing(await streamSizes(kinesisClient(account.connection), stage, settings));
  const { deployStacks } = await import("../../lib/toolkit.ts");
  const stack = stackOf(stage, account.connection, await deployStacks({ stage, settings, target }, account));
  await warnUnlessUpgraded(stack);
  await mentionIdleStreams(stack, settings);
  return stack;
}

export function register(program: Command): void {
  withDeployOptions(withStackOptions(program.command("deploy")))
    .description("Deploy a stage to AWS; without --stage, to the local stack")
    .option("--json", "print one JSON document")
    .addHelpText("after", examples("deploy --stage dev --files-only", "deploy --stage prod --vpc vpc-0a1b2c3d --json"))
    .action(async ({ stage = LOCAL_STAGE, json, ...options }: StackOptions & DeployOptions & { json?: boolean }) => {
      const settings = settingsWith(options);
      const { apiUrl, dashboardUrl, resources } = await (stage === LOCAL_STAGE
        ? startLocalStack(settings)
        : deployStage(checkStage(stage), settings));
      if (json) printJson({ stage, api_url: apiUrl, dashboard_url: dashboardUrl, drop_bucket: resources.dropBucket });
      else
        print(`Deployed ${stage}.\nAPI: ${apiUrl}\nDashboard: ${dashboardUrl}\nDrop bucket: ${resources.dropBucket}`);
    });
}
