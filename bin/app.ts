import { App } from "aws-cdk-lib";
import { loadSettings } from "../core/config/file.ts";
import { addStacks } from "../lib/stacks.ts";
import { checkStage } from "../lib/stage.ts";
import { TARGETS } from "../lib/target.ts";

const app = new App();
addStacks(app, {
  stage: checkStage(app.node.tryGetContext("stage") ?? "dev"),
  settings: loadSettings(),
  target: TARGETS.aws,
});
