import { ArnFormat, Stack } from "aws-cdk-lib";
import type { RestApi } from "aws-cdk-lib/aws-apigateway";
import type { IVpc } from "aws-cdk-lib/aws-ec2";
import type { IStream } from "aws-cdk-lib/aws-kinesis";
import type { Topic } from "aws-cdk-lib/aws-sns";
import type { StateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import type { Addresses } from "./access.ts";
import { addApi } from "./api.ts";
import { addAthena } from "./athena.ts";
import { bundlesFolder } from "./bundles.ts";
import { acknowledgeExceptions } from "./exceptions.ts";
import { addFunctions, type Functions } from "./functions.ts";
import { addAlarms } from "./monitoring/alarms.ts";
import { addOverview } from "./monitoring/overview.ts";
import { signalsOf } from "./monitoring/signals.ts";
import type { Plan } from "./plan.ts";
import { addQueues, type Queues } from "./queues.ts";
import { addRollout } from "./rollout.ts";
import type { StreamName } from "./stage.ts";
import type { Storage } from "./storage.ts";
import { Trainer } from "./trainer.ts";
import { addTriggers } from "./triggers.ts";
import { addWeatherSecret } from "./weather-secret.ts";
import { Workflow, workflowName } from "./workflow.ts";

function addressesOf<T>(resources: Record<string, T>, read: (resource: T) => [string, string]): Addresses {
  const entries = Object.entries(resources).map(([name, resource]) => {
    const [arn, address] = read(resource);
    return [name, { arn, address }];
  });
  return Object.fromEntries(entries);
}

/** Everything that can be destroyed and made again without losing data. */
export class Service extends Construct {
  readonly queues: Queues;
  readonly streams: Partial<Record<StreamName, IStream>>;
  readonly addresses: Addresses;
  readonly functions: Functions;
  readonly workflow: StateMachine;
  readonly api: RestApi;
  readonly alarmTopic: Topic;

  constructor(scope: Construct, id: string, plan: Plan, storage: Storage, vpc?: IVpc) {
    super(scope, id);
    this.queues = addQueues(this, plan);
    this.streams = storage.streamsIn(this);
    // Spelled out, because the workflow calls functions that start it, and references would make a circle.
    const workflowArn = Stack.of(this).formatArn({
      service: "states",
      resource: "stateMachine",
      resourceName: workflowName(plan.stage),
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
    this.addresses = {
      ...addressesOf(storage.buckets, (bucket) => [bucket.bucketArn, bucket.bucketName]),
      ...addressesOf(storage.tables, (table) => [table.tableArn, table.tableName]),
      ...addressesOf(this.queues, (queue) => [queue.queueArn, queue.queueUrl]),
      ...addressesOf(this.streams, (stream) => [stream.streamArn, stream.streamName]),
      ...addressesOf({ workflow: workflowArn, tokenSecret: storage.tokenSecretArn }, (arn) => [arn, arn]),
      ...addWeatherSecret(this, plan),
    };

    const workshop = { ...plan, addresses: this.addresses, bundles: bundlesFolder(plan.settings.modules) };
    this.functions = addFunctions(this, workshop);
    addTriggers(this, { storage, queues: this.queues, streams: this.streams, functions: this.functions }, plan);
    const trainer = new Trainer(this, "Trainer", workshop, vpc);
    this.workflow = new Workflow(this, "Training", plan, this.functions, trainer.step).stateMachine;
    addRollout(this, plan, this.functions, this.workflow);
    this.api = addApi(this, plan, this.functions);
    addAthena(new Construct(this, "Athena"), plan, storage.buckets.lakeBucket);
    const signals = signalsOf(this, plan);
    this.alarmTopic = addAlarms(new Construct(this, "Alarms"), signals, plan);
    addOverview(this, signals, plan);
    acknowledgeExceptions([storage, this], plan);
  }
}
