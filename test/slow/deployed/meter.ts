// Turns the calls that a stack really makes into the units that AWS bills, by the rules of its pricing pages.
import {
  DescribeStateMachineCommand,
  paginateGetExecutionHistory,
  SFNClient,
  UpdateStateMachineCommand,
} from "@aws-sdk/client-sfn";
import { together, type Usage } from "../../../lib/cost/prices.ts";
import { type Call, documentOf, type Reply } from "./proxy.ts";
import type { Rig } from "./rig.ts";

const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);

/** Of an item or a map in DynamoDB's JSON. */
const bytesOf = (item: object = {}): number =>
  sum(Object.entries(item).map(([name, value]) => Buffer.byteLength(name) + valueBytes(value)));

function valueBytes({ S, N, B, M, L }): number {
  if (S !== undefined) return Buffer.byteLength(S);
  if (N !== undefined) return Math.ceil(N.length / 2) + 1;
  if (B !== undefined) return Buffer.byteLength(B, "base64");
  if (M) return 3 + Object.keys(M).length + bytesOf(M);
  return L ? 3 + L.length + sum(L.map(valueBytes)) : 1;
}

const readUnits = (bytes: number): number => Math.max(1, Math.ceil(bytes / 4096));
const writeUnits = (bytes: number): number => Math.max(1, Math.ceil(bytes / 1024));

/** A write is billed for the larger of the item before and after it, so sizes are remembered. */
function tableMeter() {
  const sizes = new Map<string, number>();
  function written(table: string, key, bytes: number): number {
    const id = JSON.stringify([table, key.pk, key.sk]);
    const before = sizes.get(id) ?? 0;
    sizes.set(id, bytes);
    return writeUnits(Math.max(before, bytes));
  }
  return ({ operation, input }: Call, reply: Reply): Usage => {
    const answer = documentOf(reply);
    const [table, asked] = Object.entries(input.RequestItems ?? {})[0] ?? [];
    switch (operation) {
      case "GetItem":
        return { tableReads: readUnits(bytesOf(answer.Item)) };
      case "Query":
        return { tableReads: readUnits(sum(answer.Items.map(bytesOf))) };
      case "BatchGetItem": {
        const found = answer.Responses[table] ?? [];
        return { tableReads: asked.Keys.length - found.length + sum(found.map(bytesOf).map(readUnits)) };
      }
      case "PutItem":
        return { tableWrites: written(input.TableName, input.Item, bytesOf(input.Item)) };
      case "BatchWriteItem": {
        const units = asked.map(({ PutRequest: put, DeleteRequest: removal }) =>
          written(table, put?.Item ?? removal.Key, bytesOf(put?.Item)),
        );
        return { tableWrites: sum(units) };
      }
    }
    throw new Error(`There is no rule for DynamoDB's ${operation}.`);
  };
}

function usageOf({ service, operation, input }: Call): Usage {
  if (service === "s3") {
    if (operation === "DeleteObjects") return {};
    return /^(Get|Head)Object$/.test(operation) ? { objectReads: 1 } : { objectWrites: 1 };
  }
  // Lambda's poller receives and deletes each message that is sent.
  if (service === "sqs") return { queueRequests: operation === "SendMessage" ? 3 : 1 };
  if (service === "kinesis") return { streamRecords: input.Records.length };
  if (service === "secretsmanager") return { secretReads: 1 };
  if (service === "states") return {};
  throw new Error(`There is no rule for ${service}'s ${operation}.`);
}

export interface Metered {
  usage: Usage;
  /** The Fargate tasks that were started. */
  fits: number;
}

export async function startMeter(rig: Rig) {
  const client = new SFNClient(rig.stack.connection);
  const stateMachineArn = rig.stack.resources.workflow;
  const { definition } = await client.send(new DescribeStateMachineCommand({ stateMachineArn }));
  const routed = Object.entries({ AWS_ENDPOINT_URL: rig.proxyUrl, AWS_SDK_UA_APP_ID: "trainer" }).map(
    ([Name, Value]) => ({ Name, Value }),
  );
  const throughProxy = JSON.parse(definition!, (name, value) =>
    name === "Environment" ? [...value, ...routed] : value,
  );
  await client.send(new UpdateStateMachineCommand({ stateMachineArn, definition: JSON.stringify(throughProxy) }));

  const tableUsage = tableMeter();
  let calls: [Call, Usage | Error][] = [];
  rig.inject(async (call, pass) => {
    const reply = await pass();
    try {
      calls.push([call, call.service === "dynamodb" ? tableUsage(call, reply) : usageOf(call)]);
    } catch (error) {
      calls.push([call, error as Error]);
    }
    return reply;
  });

  const invocationsOf = (name: RegExp): number =>
    new Set(calls.flatMap(([{ from, invocation }]) => (name.test(from) && invocation) || [])).size;
  const runs = async () => (await rig.executions()).map(({ executionArn }) => executionArn);
  async function statesEntered(executionArn): Promise<string[]> {
    const pages = await Array.fromAsync(paginateGetExecutionHistory({ client }, { executionArn }));
    return pages.flatMap(({ events }) => events!.flatMap((event) => event.stateEnteredEventDetails?.name ?? []));
  }

  /** What the functions and the trainer use while `work` runs. An invocation by hand has no trace id, and is not counted. */
  return async function metered(work: () => Promise<unknown>): Promise<Metered> {
    const earlier = await runs();
    calls = [];
    await work();
    for (const [, own] of calls) if (own instanceof Error) throw own;
    const usage = together({ invocations: invocationsOf(/./) }, ...calls.map(([, own]) => own as Usage));
    const states = await Promise.all((await runs()).filter((run) => !earlier.includes(run)).map(statesEntered));
    const fits = invocationsOf(/^check-fit$/);
    // A run's start and end count too. The emulator's history has nothing from inside a Map, where each step is followed
    // by one other state at most, and each fit has two states beside its check's.
    const inMaps = 2 * invocationsOf(/^(plan|check-fit|gate|publish)$/) + 2 * fits;
    if (states.length > 0) usage.transitions = sum(states.map((entered) => entered.length + 2)) + inMaps;
    return { usage, fits };
  };
}
