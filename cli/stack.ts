import type { Command } from "commander";
import { InputError } from "../core/errors.ts";
import { type Connection, RESOURCE_VARIABLES, type Resources } from "../core/stores/resources.ts";
import { checkStage, LOCAL_STAGE, serviceStackName } from "../lib/stage.ts";
import { emulatorAt } from "../localstack/emulator.ts";
import { givenEndpoint, homeFolder, type LocalRecord, localConnection, readRecord } from "../localstack/home.ts";
import { isRunning } from "../localstack/processes.ts";
import { note } from "./terminal/output.ts";
import { beginStage } from "./terminal/progress.ts";

export interface StackOptions {
  stage?: string;
}

export interface RunningStack {
  stage: string;
  connection: Connection;
  resources: Resources;
  /** The emulator's; on AWS there is none. */
  endpointUrl: string | undefined;
  /** With no slash at its end. */
  apiUrl: string;
  dashboardUrl: string;
}

export function withStackOptions(command: Command): Command {
  return command.option("--stage <name>", "use this stage on AWS, not the local stack");
}

function fromOutputs(stage: string, connection: Connection, outputs: Record<string, string>): RunningStack {
  const { endpoint } = connection;
  const apiUrl = endpoint
    ? `${endpoint}/restapis/${outputs.apiId}/${stage}/_user_request_`
    : outputs.apiUrl!.replace(/\/$/, "");
  const resources = Object.fromEntries(Object.entries(outputs).filter(([name]) => name in RESOURCE_VARIABLES));
  return { stage, connection, resources, endpointUrl: endpoint, apiUrl, dashboardUrl: `${apiUrl}/dashboard/` };
}

export const localStackOf = ({ endpoint, outputs }: LocalRecord): RunningStack =>
  fromOutputs(LOCAL_STAGE, localConnection(endpoint!), outputs!);

async function connectLocally(): Promise<RunningStack> {
  const record = readRecord();
  const running = record.borrowed ? await emulatorAt(record.endpoint!) : isRunning(record.emulator);
  if (running && record.outputs) return localStackOf(record);
  throw new Error(
    `No local stack is up in ${homeFolder()}. Start one with \`streetcast up\`, or name a stage on AWS with --stage.`,
  );
}

export function regionOf(client: { config: { region(): Promise<string> } }): Promise<string> {
  return client.config.region().catch(() => {
    throw new InputError("No AWS region is set. Set AWS_REGION, or AWS_PROFILE to a profile that has one.");
  });
}

async function connectToAws(stage: string): Promise<RunningStack> {
  const { CloudFormationClient, DescribeStacksCommand } = await import("@aws-sdk/client-cloudformation");
  const client = new CloudFormationClient();
  const region = await regionOf(client);
  const endpoint = givenEndpoint();
  const described = await client
    .send(new DescribeStacksCommand({ StackName: serviceStackName(stage) }))
    .catch((error) => {
      if (error.name !== "ValidationError") throw error;
    });
  const outputs = described?.Stacks?.[0]?.Outputs;
  if (!outputs?.length) {
    throw new InputError(
      `The stage ${stage} is not deployed in ${region}. Run \`streetcast deploy --stage ${stage}\`.`,
    );
  }
  return fromOutputs(
    stage,
    { region, ...(endpoint && { endpoint }) },
    Object.fromEntries(outputs.map((one) => [one.OutputKey, one.OutputValue])),
  );
}

/** Without a stage this is the local stack, and nothing of the user's AWS profile is used. */
export async function connectToStack({ stage = LOCAL_STAGE }: StackOptions = {}): Promise<RunningStack> {
  return stage === LOCAL_STAGE ? connectLocally() : connectToAws(checkStage(stage));
}

export async function startLocalStack(): Promise<RunningStack> {
  const [{ up }, { loadSettings }] = await Promise.all([
    import("../localstack/up.ts"),
    import("../core/config/file.ts"),
  ]);
  await up(loadSettings(), { note, beginStage });
  return connectLocally();
}
