import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { App } from "aws-cdk-lib";
import { parseSettings } from "../../core/config/settings.ts";
import { addStacks } from "../../lib/stacks.ts";
import { TARGETS } from "../../lib/target.ts";

// cfn-lint does this once, in test/slow.
process.env.CDK_VALIDATION = "false";

const folder = mkdtempSync(join(tmpdir(), "streetcast-synth-"));

export function newApp() {
  return new App({ outdir: mkdtempSync(join(folder, "app-")), context: { "aws:cdk:disable-asset-staging": true } });
}

export function resourcesOf(assembly) {
  const all = assembly.stacks.flatMap((stack) =>
    Object.entries(stack.template.Resources ?? {}).map(([id, resource]) => ({
      id,
      stack: stack.stackName,
      ...resource,
    })),
  );
  return (type?) => all.filter((resource) => !type || resource.Type === `AWS::${type}`);
}

/** A stage's stacks as they would be deployed to AWS. `of("S3::Bucket")` lists the resources of one type. */
export function synth(stage, settings = {}, env?) {
  const app = newApp();
  addStacks(app, { stage, settings: parseSettings(settings), target: TARGETS.aws }, env);
  const assembly = app.synth();
  return { app, assembly, of: resourcesOf(assembly) };
}
