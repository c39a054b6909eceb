import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  GetFunctionConfigurationCommand,
  InvokeCommand,
  LambdaClient,
  ListEventSourceMappingsCommand,
  UpdateEventSourceMappingCommand,
  UpdateFunctionConfigurationCommand,
} from "@aws-sdk/client-lambda";
import { ListExecutionsCommand, SFNClient } from "@aws-sdk/client-sfn";
import { expect, vi } from "vitest";
import { sessionOn } from "../../../cli/session.ts";
import { localStackOf } from "../../../cli/stack.ts";
import type { SettingsInput } from "../../../core/config/settings.ts";
import { listRuns } from "../../../core/pipeline/runs.ts";
import { removeUnder } from "../../../core/stores/lake.ts";
import { FUNCTION_NAMES } from "../../../lib/function-table.ts";
import { QUEUE_NAMES } from "../../../lib/queues.ts";
import { LOCAL_STAGE, physicalName } from "../../../lib/stage.ts";
import { isRunning } from "../../../localstack/processes.ts";
import { itemsOf, TABLES } from "../faults/picture.ts";
import { empty, json } from "./installed.ts";
import { type Interceptor, type Pass, startProxy } from "./proxy.ts";

// It only ends a hang.
export const eventually = <Value>(check: () => Value | Promise<Value>, timeout = 600_000) =>
  vi.waitFor(check, { timeout, interval: 200 });

/** The catalog's partitions that a deployment writes. */
const DEPLOYED = ["store", "settings"];

const deployed = (name: string) => physicalName(LOCAL_STAGE, name);

/** Jobs and retries come at once, not after their delays. */
const hurried: Interceptor = ({ input }, pass) => {
  if (input.DelaySeconds) return pass({ input: { ...input, DelaySeconds: 0 } });
  return input.VisibilityTimeout ? pass({ input: { ...input, VisibilityTimeout: 0 } }) : pass();
};

export type Rig = Awaited<ReturnType<typeof startRig>>;

/** The installed package's stack, with its functions reaching AWS through a proxy, where a test can put a fault. */
export async function startRig() {
  const home = join(empty, ".streetcast");
  const processes = () => JSON.parse(readFileSync(join(home, "stack.json"), "utf8"));
  await json("up");
  const stack = { ...localStackOf(processes()), home, json };
  const { connection, resources } = stack;
  const session = sessionOn(stack);
  const { stores } = session;
  const [lambda, sfn] = [new LambdaClient(connection), new SFNClient(connection)];
  const stateMachineArn = resources.workflow;

  let fault: Interceptor | undefined;
  const proxy = await startProxy(connection, (call, pass) => {
    const onward: Pass = (changes) => (changes ? pass(changes) : hurried(call, pass));
    return fault ? fault(call, onward) : onward();
  });

  /** Also ends the function's warm containers, as any change to it does. */
  async function routeThroughProxy(name: string) {
    const FunctionName = deployed(name);
    const { Environment } = await lambda.send(new GetFunctionConfigurationCommand({ FunctionName }));
    const Variables = { ...Environment?.Variables, AWS_ENDPOINT_URL: proxy.url, AWS_SDK_UA_APP_ID: name };
    // The proxy tells one invocation from the next by its trace id, which the emulator gives only to traced functions.
    const TracingConfig = { Mode: "Active" as const };
    await lambda.send(
      new UpdateFunctionConfigurationCommand({ FunctionName, Environment: { Variables }, TracingConfig }),
    );
  }

  const executions = async () =>
    (await sfn.send(new ListExecutionsCommand({ stateMachineArn, maxResults: 1000 }))).executions!;

  // Work passes from queues to runs and back, so it takes two idle looks in a row to know that none slipped by.
  const quiet = () =>
    eventually(async () => {
      for (const _ of [1, 2]) {
        for (const name of QUEUE_NAMES) expect(await stores.queue(`${name}Queue`).depth(), name).toBe(0);
        expect((await listRuns(stores.catalog)).filter(({ run }) => run)).toEqual([]);
      }
    });

  /** Empties the stack, which is far quicker than deploying another. */
  async function reset() {
    fault = undefined;
    await quiet();
    for (const name of TABLES)
      await stores[name].remove((await itemsOf(stack, name)).filter(({ pk }) => !DEPLOYED.includes(pk)));
    for (const bucket of [stores.drop, stores.lake, stores.streamFailures]) await removeUnder(bucket, "");
    for (const name of QUEUE_NAMES) {
      const deadLetters = stores.queue(`${name}DeadLetters`);
      if ((await deadLetters.depth()) > 0) await deadLetters.drain(async () => {});
    }
    await quiet();
  }

  return {
    stack,
    session,
    stores,
    executions,
    quiet,
    reset,
    close: proxy.close,
    proxyUrl: proxy.url,
    coldStart: routeThroughProxy,
    nameOf: deployed,
    processes,
    inject(interceptor?: Interceptor) {
      fault = interceptor;
    },

    async invoke(name: string, event: object) {
      const reply = await lambda.send(
        new InvokeCommand({ FunctionName: deployed(name), Payload: JSON.stringify(event) }),
      );
      const result = reply.Payload?.transformToString();
      if (reply.FunctionError) throw new Error(`${name} failed: ${result}`);
      return JSON.parse(result || "null");
    },

    async setTrigger(name: string, Enabled: boolean) {
      const { EventSourceMappings } = await lambda.send(
        new ListEventSourceMappingsCommand({ FunctionName: deployed(name) }),
      );
      await lambda.send(new UpdateEventSourceMappingCommand({ UUID: EventSourceMappings![0]!.UUID, Enabled }));
    },

    /** Has the emulator save its tables and queues now, as it does at any quiet moment. */
    async checkpoint() {
      const mark = () => readFileSync(join(stack.home, "state/checkpoint"), "utf8");
      const before = mark();
      process.kill(processes().emulator.pid, "SIGUSR1");
      await eventually(() => expect(mark()).not.toBe(before));
    },

    async kill() {
      const { emulator, runner } = processes();
      process.kill(emulator.pid, "SIGKILL");
      await eventually(() => expect(isRunning(runner)).toBe(false));
    },

    /** Leaves the stack as a new one with these settings would be: empty, and with no function warm. */
    async begin(settings: SettingsInput = {}) {
      await reset();
      writeFileSync(
        join(empty, "streetcast.config.json"),
        JSON.stringify({ training: { settleSeconds: 1 }, ...settings }),
      );
      await json("up");
      await quiet();
      for (const name of FUNCTION_NAMES) await routeThroughProxy(name);
    },
  };
}
