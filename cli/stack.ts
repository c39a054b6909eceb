import type { Command } from "commander";
import { InputError } from "../core/errors.ts";
import { isUpgraded } from "../core/migrations/format.ts";
import type { Settings } from "../core/settings/settings.ts";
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

export function stackOf(stage: string, connection: Connection, outputs: Record<string, string>): RunningStack {
  const { endpoint } = connection;
  const apiUrl = endpoint
    ? `${endpoint}/restapis/${outputs.apiId}/${stage}/_user_request_`
    : outputs.apiUrl!.replace(/\/$/, "");
  const resources = Object.fromEntries(Object.entries(outputs).filter(([name]) => name in RESOURCE_VARIABLES));
  return { stage, connection, resources, endpointUrl: endpoint, apiUrl, dashboardUrl: `${apiUrl}/dashboard/` };
}

export const localStackOf = ({ endpoint, outputs }: LocalRecord): RunningStack =>
  stackOf(LOCAL_STAGE, localConnection(endpoint!), outputs!);

async function connectLocally(): Promise<RunningStack> {
  const record = readRecord();
  const running = record.borrowed ? await emulatorAt(record.endpoint!) : isRunning(record.emulator);
  if (running && record.outputs) return localStackOf(record);
  throw new Error(
    `No local stack is up in ${homeFolder()}. Start one with \`streetcast up\`, or name a stage on AWS with --stage.`,
  );
}

async function connectToAws(stage: string): Promise<RunningStack> {
  const [{ awsConnection }, { findStack }] = await Promise.all([
    import("../lib/account.ts"),
    import("../lib/deployed.ts"),
  ]);
  const connection = await awsConnection(givenEndpoint());
  const outputs = (await findStack(connection, serviceStackName(stage)))?.outputs;
  if (outputs?.apiUrl) return stackOf(stage, connection, outputs);
  throw new InputError(
    `The stage ${stage} is not deployed in ${connection.region}. Run \`streetcast deploy --stage ${stage}\`.`,
  );
}

/** Without a stage this is the local stack, and nothing of the user's AWS profile is used. */
export async function connectToStack({ stage = LOCAL_STAGE }: StackOptions = {}): Promise<RunningStack> {
  return stage === LOCAL_STAGE ? connectLocally() : connectToAws(checkStage(stage));
}

export async function warnUnlessUpgraded({ resources, connection }: RunningStack): Promise<void> {
  const { awsStores } = await import("../core/stores/stores.ts");
  if (await isUpgraded(awsStores(resources, connection).catalog)) return;
  note(
    "warning: The stored data's upgrade has not ended, and is tried again each hour. `streetcast logs rollout` says why.",
  );
}

export async function startLocalStack(settings?: Settings): Promise<RunningStack> {
  const [{ up }, { loadSettings }] = await Promise.all([
    import("../localstack/up.ts"),
    import("../core/config/file.ts"),
  ]);
  await up(settings ?? loadSettings(), { note, beginStage });
  const stack = await connectLocally();
  await warnUnlessUpgraded(stack);
  return stack;
}
