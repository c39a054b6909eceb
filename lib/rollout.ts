import { CustomResource } from "aws-cdk-lib";
import type { Construct, IConstruct } from "constructs";
import { settingsText } from "../core/stores/stored-settings.ts";
import { digest } from "../layers/cache.ts";
import type { Functions } from "./functions.ts";
import { codeDigest } from "./modules.ts";
import type { Plan } from "./plan.ts";

export const ROLLOUT_TYPE = "Custom::StreetcastRollout";

/**
 * Runs functions/deploy.ts around each change of the code or the settings. So a function finds its settings, and data
 * in its format, from its first invocation. A rollback sends the earlier properties, and stores the earlier settings.
 */
export function addRollout(scope: Construct, { settings }: Plan, functions: Functions, workflow: IConstruct): void {
  const { deploy, ...others } = functions;
  const [Code, text] = [codeDigest(settings.modules), settingsText(settings)];
  const phase = (id: string, properties: Record<string, string>): CustomResource =>
    new CustomResource(scope, id, {
      resourceType: ROLLOUT_TYPE,
      serviceToken: deploy.functionArn,
      properties: { Code, ...properties },
    });
  // Encoded, since CloudFormation would resolve a "{{resolve:...}}" in a column's name, and mangles what is not ASCII.
  const before = phase("BeforeFunctions", { Phase: "before", Settings: Buffer.from(text).toString("base64") });
  const after = phase("AfterFunctions", { Phase: "after", Settings: digest(text) });
  for (const lambda of Object.values(others)) {
    lambda.node.defaultChild!.node.addDependency(before);
    after.node.addDependency(lambda.node.defaultChild!);
  }
  after.node.addDependency(workflow);
}
