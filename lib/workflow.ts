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
import type { FunctionName } from "./function-table.ts";
import { addLogGroup, type Functions } from "./functions.ts";
import type { Plan } from "./plan.ts";
import { logGroupOf, physicalName } from "./stage.ts";

const RUN = ["dataset", "run"];
const PREDICTOR = [...RUN, "predictor"];

export const workflowName = (stage: string): string => physicalName(stage, "training");

/** One data set's training run: settle, update the panel, then for each predictor plan, serve the baseline if need be, fit, gate and publish, then finish. */
export class Workflow extends Construct {
  readonly stateMachine: StateMachine;
  private readonly functions: Functions;

  constructor(scope: Construct, id: string, plan: Plan, functions: Functions, fit: TaskStateBase) {
    super(scope, id);
    this.functions = functions;
    const predictors = new MapState(this, "Each predictor", {
      itemsPath: "$.predictors",
      resultPath: JsonPath.DISCARD,
    });
    predictors.itemProcessor(this.trainPredictor(this.fitUntilEnded(fit), plan.settings.deployment.fitsAtOnce));

    const outcome = new Choice(this, "Did any fail?")
      .when(
        Condition.booleanEquals("$.failed", true),
        new Fail(this, "Failed", {
          error: "TrainingFailed",
          cause: "`streetcast status` says which predictor, and why.",
        }),
      )
      .otherwise(new Succeed(this, "Trained"));

    const settle = this.call("settle", RUN);
    const waitForFiles = new Wait(this, "Wait for more files", { time: WaitTime.secondsPath("$.waitSeconds") });
    settle.next(
      new Choice(this, "Are files still arriving?")
        .when(Condition.numberGreaterThan("$.waitSeconds", 0), waitForFiles.next(settle))
        .otherwise(
          this.updatePanel(
            predictors.next(this.call("finish", RUN)).next(outcome),
            plan.settings.deployment.filesAtOnce,
          ),
        ),
    );

    this.stateMachine = new StateMachine(this, "StateMachine", {
      stateMachineName: workflowName(plan.stage),
      definitionBody: DefinitionBody.fromChainable(settle),
      timeout: Duration.hours(24),
      tracingEnabled: true,
      logs: { destination: addLogGroup(this, plan, logGroupOf(plan.stage, "workflow")), level: LogLevel.ALL },
    });
  }

  /** One function takes in a small change. A large one fans out over its months, until none is left. */
  private updatePanel(next: IChainable, atOnce: number): IChainable {
    const update = this.call("panel", RUN, "$.panel");
    const months = new MapState(this, "Each month", {
      itemsPath: "$.panel.months",
      maxConcurrency: atOnce,
      resultPath: JsonPath.DISCARD,
    }).itemProcessor(this.call("panel", [...RUN, "month"], JsonPath.DISCARD, "panel month"));
    // Each predictor's plan tries again, and records the failure where a person will see it.
    for (const step of [update, months]) step.addCatch(next, { resultPath: JsonPath.DISCARD });
    return update.next(
      new Choice(this, "Are months left?")
        .when(Condition.numberGreaterThan("$.panel.count", 0), months.next(update))
        .otherwise(next),
    );
  }

  private trainPredictor(fit: IChainable, fitsAtOnce: number): IChainable {
    const plan = this.call("plan", PREDICTOR);
    const fits = new MapState(this, "Each fit", {
      itemsPath: "$.tasks",
      maxConcurrency: fitsAtOnce,
      resultPath: JsonPath.DISCARD,
    }).itemProcessor(fit);
    const gate = this.call("gate", PREDICTOR, JsonPath.DISCARD);
    const publish = this.call("publish", PREDICTOR, JsonPath.DISCARD);
    const recordFailure = this.call("record-failure", [...PREDICTOR, "error"]);
    for (const step of [plan, fits, gate, publish]) step.addCatch(recordFailure, { resultPath: "$.error" });
    // The models are worth fitting even if the baseline could not answer meanwhile.
    const baseline = this.call("publish", [...PREDICTOR, "first"], JsonPath.DISCARD, "serve the baseline");
    baseline.addCatch(fits, { resultPath: JsonPath.DISCARD });
    fits.next(gate).next(publish);
    return plan.next(
      new Choice(this, "Does nothing answer yet?")
        .when(Condition.booleanEquals("$.first", true), baseline.next(fits))
        .otherwise(fits),
    );
  }

  /** A task is judged by the result and the heartbeat that it wrote, whatever ECS says of it. */
  private fitUntilEnded(fit: TaskStateBase): IChainable {
    const check = this.call("check-fit", ["task", "attempt"]);
    // No capacity in the zone, the account's quota of processors in use, or too many launches at once: all pass.
    fit.addRetry({
      errors: ["AmazonECS.Unknown", "ECS.AmazonECSException", "ECS.ServerException", "ECS.ThrottlingException"],
      interval: Duration.seconds(15),
      maxDelay: Duration.minutes(5),
      maxAttempts: 20,
      jitterStrategy: JitterType.FULL,
    });
    fit.addCatch(check, { resultPath: JsonPath.DISCARD });
    const waitForFit = new Wait(this, "Wait for the fit", { time: WaitTime.duration(Duration.seconds(10)) });
    return fit
      .next(check)
      .next(
        new Choice(this, "Has the fit ended?")
          .when(Condition.stringEquals("$.state", "running"), waitForFit.next(check))
          .when(Condition.stringEquals("$.state", "retry"), fit)
          .otherwise(new Succeed(this, "Fit ended")),
      );
  }

  /** A step that passes the function these fields of the state. */
  private call(name: FunctionName, fields: string[], resultPath?: string, id: string = name): LambdaInvoke {
    const step = new LambdaInvoke(this, id, {
      lambdaFunction: this.functions[name],
      payload: TaskInput.fromObject(Object.fromEntries(fields.map((field) => [`${field}.$`, `$.${field}`]))),
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
      resultPath,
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
