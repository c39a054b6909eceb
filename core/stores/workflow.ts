import {
  DescribeExecutionCommand,
  ExecutionAlreadyExists,
  ExecutionDoesNotExist,
  type SFNClient,
  StartExecutionCommand,
  StopExecutionCommand,
} from "@aws-sdk/client-sfn";

export interface Workflow {
  /** Starting a name that was started before does nothing. */
  start(name: string, input: unknown): Promise<void>;
  stateOf(name: string): Promise<"running" | "ended" | "absent">;
  /** Ends a running execution, and the tasks that it waits for. */
  stop(name: string): Promise<void>;
}

export function stepFunctionsWorkflow(client: SFNClient, stateMachineArn: string): Workflow {
  const arnOf = (name: string): string => `${stateMachineArn.replace(":stateMachine:", ":execution:")}:${name}`;
  return {
    async start(name, input) {
      try {
        await client.send(new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) }));
      } catch (error) {
        if (!(error instanceof ExecutionAlreadyExists)) throw error;
      }
    },
    async stop(name) {
      await client.send(new StopExecutionCommand({ executionArn: arnOf(name) }));
    },
    async stateOf(name) {
      const executionArn = arnOf(name);
      try {
        return (await client.send(new DescribeExecutionCommand({ executionArn }))).status === "RUNNING"
          ? "running"
          : "ended";
      } catch (error) {
        if (error instanceof ExecutionDoesNotExist) return "absent";
        throw error;
      }
    },
  };
}
