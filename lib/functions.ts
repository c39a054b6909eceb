import { join } from "node:path";
import { Duration, RemovalPolicy, Size } from "aws-cdk-lib";
import { Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, Code, Function as Lambda, LayerVersion, Runtime, Tracing } from "aws-cdk-lib/aws-lambda";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import { Construct } from "constructs";
import { RESOURCE_VARIABLES, type ResourceName } from "../core/stores/resources.ts";
import { LAYER_NAMES, LAYERS, type LayerName } from "../layers/native.ts";
import { type Addresses, grantAccess } from "./access.ts";
import { FUNCTION_NAMES, FUNCTIONS, type FunctionName } from "./function-table.ts";
import type { Plan } from "./plan.ts";
import { logGroupOf, physicalName } from "./stage.ts";

export type Functions = Record<FunctionName, Lambda>;

/** What a function or the trainer is made from. */
export interface Workshop extends Plan {
  addresses: Addresses;
  bundles: string;
}

export function environmentOf({ stage, addresses, target }: Workshop): Record<string, string> {
  const resources = Object.entries(addresses).map(([name, { address }]) => [
    RESOURCE_VARIABLES[name as ResourceName],
    address,
  ]);
  return {
    ...Object.fromEntries(resources),
    ...target.environment,
    STREETCAST_STAGE: stage,
    POWERTOOLS_SERVICE_NAME: "streetcast",
    ORT_DISABLE_TELEMETRY: "1",
  };
}

export function addLogGroup(scope: Construct, { settings }: Plan, logGroupName: string): LogGroup {
  return new LogGroup(scope, "Logs", {
    logGroupName,
    retention: settings.deployment.logRetentionDays,
    removalPolicy: RemovalPolicy.DESTROY,
  });
}

function addFunction(
  scope: Construct,
  name: FunctionName,
  layers: Record<LayerName, LayerVersion>,
  workshop: Workshop,
): Lambda {
  const spec = FUNCTIONS[name];
  const logGroup = addLogGroup(scope, workshop, logGroupOf(workshop.stage, name));
  const role = new Role(scope, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") });
  logGroup.grantWrite(role);
  const fetchesWeather = name === "jobs" && workshop.settings.weather.at;
  grantAccess(
    role,
    { ...spec.access, ...(fetchesWeather && { dropBucket: "write", weatherSecret: "read" }) },
    workshop.addresses,
  );
  return new Lambda(scope, "Function", {
    functionName: physicalName(workshop.stage, name),
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.X86_64,
    code: Code.fromAsset(join(workshop.bundles, "functions")),
    handler: "index.handler",
    layers: spec.layers.map((layer) => layers[layer]),
    memorySize: spec.memoryMb,
    timeout: Duration.seconds(spec.timeoutSeconds),
    ephemeralStorageSize: spec.diskGb ? Size.gibibytes(spec.diskGb) : undefined,
    environment: environmentOf(workshop),
    tracing: spec.untraced ? Tracing.DISABLED : Tracing.ACTIVE,
    role,
    logGroup,
  });
}

export function addFunctions(scope: Construct, workshop: Workshop): Functions {
  const layers = LAYER_NAMES.map((layer) => [
    layer,
    new LayerVersion(scope, `${layer}Layer`, {
      layerVersionName: physicalName(workshop.stage, layer),
      description: LAYERS[layer],
      code: Code.fromAsset(workshop.target.layerFolder(layer)),
      compatibleRuntimes: [Runtime.NODEJS_24_X],
      compatibleArchitectures: [Architecture.X86_64],
    }),
  ]);
  const functions = FUNCTION_NAMES.map((name) => [
    name,
    addFunction(new Construct(scope, name), name, Object.fromEntries(layers), workshop),
  ]);
  return Object.fromEntries(functions);
}
