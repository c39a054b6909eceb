import { spawnSync } from "node:child_process";
import type { Command } from "commander";
import { loadSettings } from "../../core/config/file.ts";
import { checkStage, LOCAL_STAGE } from "../../lib/stage.ts";
import { TARGETS } from "../../lib/target.ts";
import { emulatorAt } from "../../localstack/emulator.ts";
import { givenEndpoint } from "../../localstack/home.ts";
import { runSchedule } from "../../localstack/recover.ts";
import { awsAccount } from "../account.ts";
import { connectToStack, type RunningStack, type StackOptions, startLocalStack, withStackOptions } from "../stack.ts";
import { examples, note, print, printJson } from "../terminal/output.ts";

function requireDocker(): void {
  if (spawnSync(process.env.CDK_DOCKER ?? "docker", ["info"], { stdio: "ignore" }).status === 0) return;
  throw new Error("Deploying builds the trainer's image: start Docker, or set CDK_DOCKER to finch or podman.");
}

async function deployStage(stage: string): Promise<RunningStack> {
  const settings = loadSettings();
  const endpoint = givenEndpoint();
  const target = TARGETS[(endpoint && (await emulatorAt(endpoint))) || "aws"];
  if (target.containers) requireDocker();
  note(`Deploying the stage ${stage} to ${await awsAccount()}`);
  const { deployStacks } = await import("../../lib/toolkit.ts");
  await deployStacks({ stage, settings, target });
  const stack = await connectToStack({ stage });
  // A store from an earlier release gets its panel now, and not at the next hour.
  await runSchedule(stack.connection, stage);
  return stack;
}

export function register(program: Command): void {
  withStackOptions(program.command("deploy"))
    .description("Deploy a stage to AWS; without --stage, to the local stack")
    .option("--json", "print one JSON document")
    .addHelpText("after", examples("deploy --stage dev", "deploy --stage prod --json"))
    .action(async ({ stage = LOCAL_STAGE, json }: StackOptions & { json?: boolean }) => {
      const { apiUrl, dashboardUrl, resources } = await (stage === LOCAL_STAGE
        ? startLocalStack()
        : deployStage(checkStage(stage)));
      if (json) printJson({ stage, api_url: apiUrl, dashboard_url: dashboardUrl, drop_bucket: resources.dropBucket });
      else
        print(`Deployed ${stage}.\nAPI: ${apiUrl}\nDashboard: ${dashboardUrl}\nDrop bucket: ${resources.dropBucket}`);
    });
}
