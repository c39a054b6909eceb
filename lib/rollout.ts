import { CustomResource } from "aws-cdk-lib";
import type { Construct, IConstruct } from "constructs";
import type { Functions } from "./functions.ts";
import { codeDigest } from "./modules.ts";
import type { Plan } from "./plan.ts";
import { type Phase, ROLLOUT_TYPE, settingsProperties } from "./rollout-properties.ts";

/**
 * Runs functions/rollout.ts around each change of the code or the settings. So a function finds its settings, and data
 * in its format, from its first invocation. A rollback sends the earlier properties, and stores the earlier settings.
 */
export function addRollout(scope: Construct, { settings }: Plan, functions: Functions, workflow: IConstruct): void {
  const { rollout, ...others } = functions;
  const [Code, properties] = [codeDigest(settings.modules), settingsProperties(settings)];
  const resource = (id: string, Phase: Phase): CustomResource =>
    new CustomResource(scope, id, {
      resourceType: ROLLOUT_TYPE,
      serviceToken: rollout.functionArn,
      properties: { Phase, Code, ...properties[Phase] },
    });
  const [before, after] = [resource("BeforeFunctions", "before"), resource("AfterFunctions", "after")];
  for (const lambda of Object.values(others)) {
    lambda.node.defaultChild!.node.addDependency(before);
    after.node.addDependency(lambda.node.defaultChild!);
  }
  after.node.addDependency(workflow);
}
