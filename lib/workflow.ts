import { Duration } from "aws-cdk-lib";
import {
  Choice,
  Condition,
  DefinitionBody,
  Errors,
  Fail,
  type IChainable,
  JitterType,
  JsonPath,
  LogLevel,
  Map as MapState,
  StateMachine,
  Succeed,
  TaskInput,
  type TaskStateBase,
  Wait,
  WaitTime,
} from "aws-cdk-lib/aws-stepfunctions";
import { LambdaInvoke } from "aws-cdk-lib/aws-stepfunctions-tasks";
import { Construct } from "constructs";
import type { Flow, Question } from "../core/pipeline/flow.ts";
import { TRAINING_RUN } from "../core/pipeline/workflow.ts";
import { addLogGroup, type Functions } from "./functions.ts";
import type { Plan } from "./plan.ts";
import { logGroupOf, physicalName } from "./stage.ts";

export const workflowName = (stage: string): string => physicalName(stage, "training");

/** Where a state goes when it ends, and when it fails. With no `next`, it ends its branch. */
interface Exits {
  next?: IChainable | undefined;
  caught?: IChainable | undefined;
}

function conditionOf(question: Question): Condition {
  const path = `$.${question.field}`;
  if ("above" in question) return Condition.numberGreaterThan(path, question.above);
  const { is } = question;
  return typeof is === "string" ? Condition.stringEquals(path, is) : Condition.booleanEquals(path, is);
}

function joined(state: TaskStateBase | MapState, { next, caught }: Exits): IChainable {
  if (caught) state.addCatch(caught, { resultPath: "$.error" });
  if (next) state.next(next);
  return state;
}

/** The training run of core/pipeline/workflow.ts, as a state machine. */
export class Workflow extends Construct {
  readonly stateMachine: StateMachine;
  private readonly plan: Plan;
  private readonly functions: Functions;
  private readonly fit: TaskStateBase;

  constructor(scope: Construct, id: string, plan: Plan, functions: Functions, fit: TaskStateBase) {
    super(scope, id);
    [this.plan, this.functions, this.fit] = [plan, functions, fit];
    // No capacity in the zone, the account's quota of processors in use, or too many launches at once: all pass.
    fit.addRetry({
      errors: ["AmazonECS.Unknown", "ECS.AmazonECSException", "ECS.ServerException", "ECS.ThrottlingException"],
      interval: Duration.seconds(15),
      maxDelay: Duration.minutes(5),
      maxAttempts: 20,
      jitterStrategy: JitterType.FULL,
    });
    const cause = "`streetcast status` says which predictor, and why.";
    const outcome = new Choice(this, "Did any fail?")
      .when(Condition.booleanEquals("$.failed", true), new Fail(this, "Failed", { error: "TrainingFailed", cause }))
      .otherwise(new Succeed(this, "Trained"));

    this.stateMachine = new StateMachine(this, "StateMachine", {
      stateMachineName: workflowName(plan.stage),
      definitionBody: DefinitionBody.fromChainable(this.chain(TRAINING_RUN, { next: outcome })!),
      timeout: Duration.hours(24),
      tracingEnabled: true,
      logs: { destination: addLogGroup(this, plan, logGroupOf(plan.stage, "workflow")), level: LogLevel.ALL },
    });
  }

  /** Gives the first state. They are made from the last back, since each names the one after it. */
  private chain(flows: Flow[] | undefined, { next, caught }: Exits): IChainable | undefined {
    return (flows ?? []).reduceRight((after, flow) => this.stateOf(flow, { next: after, caught }), next);
  }

  private stateOf(flow: Flow, exits: Exits): IChainable | undefined {
    if ("call" in flow) return joined(this.call(flow), exits);
    if ("fit" in flow) return joined(this.fit, exits);
    if ("attempt" in flow) return this.chain(flow.attempt, { ...exits, caught: this.chain(flow.rescue, exits) });
    if ("each" in flow) {
      const maxConcurrency = flow.atOnce && this.plan.settings.deployment[flow.atOnce];
      const props = { itemsPath: `$.${flow.each}`, maxConcurrency, resultPath: JsonPath.DISCARD };
      return joined(new MapState(this, flow.name, props).itemProcessor(this.chain(flow.run, {})!), exits);
    }
    if ("wait" in flow) {
      const { wait, name } = flow;
      const time =
        typeof wait === "string" ? WaitTime.secondsPath(`$.${wait}`) : WaitTime.duration(Duration.seconds(wait));
      const state = new Wait(this, name, { time });
      state.next(exits.next!);
      return state;
    }
    const question = "when" in flow ? flow.when : flow.while;
    const next = exits.next ?? new Succeed(this, `${question.ask} No`);
    const choice = new Choice(this, question.ask).otherwise(next);
    if ("when" in flow) return choice.when(conditionOf(question), this.chain(flow.run, { ...exits, next })!);
    const start = this.chain(flow.repeat, { ...exits, next: choice });
    choice.when(conditionOf(question), this.chain(flow.between, { ...exits, next: start })!);
    return start;
  }

  private call({ call, fields, into, name = call }: Extract<Flow, { call: string }>): LambdaInvoke {
    const step = new LambdaInvoke(this, name, {
      lambdaFunction: this.functions[call],
      payload: TaskInput.fromObject(Object.fromEntries(fields.map((field) => [`${field}.$`, `$.${field}`]))),
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
      resultPath: into === null ? JsonPath.DISCARD : into && `$.${into}`,
    });
    // Refused input would be refused again.
    step.addRetry({ errors: ["InputError", "NotFoundError"], maxAttempts: 0 });
    // The account's concurrency may be taken by files for as long as a function can run.
    step.addRetry({
      errors: ["Lambda.TooManyRequestsException"],
      interval: Duration.seconds(2),
      maxDelay: Duration.minutes(1),
      maxAttempts: 20,
    });
    // Every step can be run twice, so any other fault is worth a few more tries.
    step.addRetry({ errors: [Errors.ALL], interval: Duration.seconds(1), maxAttempts: 3 });
    return step;
  }
}
