import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { KinesisClient } from "@aws-sdk/client-kinesis";
import { S3Client } from "@aws-sdk/client-s3";
import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SFNClient } from "@aws-sdk/client-sfn";
import { SQSClient } from "@aws-sdk/client-sqs";
import { DynamoDBDocumentClient } from "@aws-sdk/lib-dynamodb";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { InputError } from "../errors.ts";
import { dynamoTable } from "./dynamo-table.ts";
import type { Job } from "./job.ts";
import type { Lake } from "./lake.ts";
import { isTransient } from "./lake-paths.ts";
import { type Queue, sqsQueue } from "./queue.ts";
import { type Connection, RESOURCE_VARIABLES, type ResourceName, type Resources } from "./resources.ts";
import { s3Lake } from "./s3-lake.ts";
import { managedSecret, type Secret } from "./secret.ts";
import { kinesisStream, type Stream } from "./stream.ts";
import type { Table } from "./table.ts";
import { stepFunctionsWorkflow, type Workflow } from "./workflow.ts";

type StreamName = "trafficEvents" | "trafficPredictions" | "tripEvents";
export type QueueName = Extract<ResourceName, `${string}Queue` | `${string}DeadLetters`>;

/** A stack's resources. Each is looked up on use, so a function needs only those that it touches. */
export interface Stores {
  readonly drop: Lake;
  readonly lake: Lake;
  readonly streamFailures: Lake;
  /** Files, runs, the registry and monitoring. */
  readonly catalog: Table;
  /** Recent features, and each sensor's state. */
  readonly online: Table;
  readonly predictions: Table;
  readonly jobs: Queue<Job>;
  readonly workflow: Workflow;
  readonly tokens: Secret;
  /** The query of `weather.url`, where it has one. */
  readonly weatherQuery?: Secret | undefined;
  queue(name: QueueName): Queue;
  stream(name: StreamName): Stream;
}

// By default the SDK waits for ever on a connection that has gone silent.
const PATIENCE = { socketTimeout: 45_000 };

function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}

/** By default it would speak HTTP/2, with a new connection for every call. */
export const kinesisClient = (connection: Connection): KinesisClient =>
  new KinesisClient({ ...connection, requestHandler: new NodeHttpHandler(PATIENCE) });

export function awsStores(resources: Resources, connection: Connection = {}): Stores {
  const named = (name: ResourceName): string => {
    const value = resources[name];
    if (value) return value;
    if (/Events|Predictions|Failures/.test(name))
      throw new InputError("This stack has streaming turned off. Set streaming.enabled to true.");
    throw new Error(`${RESOURCE_VARIABLES[name]} is not set.`);
  };
  const config = { ...connection, maxAttempts: 6, requestHandler: PATIENCE };
  const emulated = Boolean(connection.endpoint ?? process.env.AWS_ENDPOINT_URL);
  const s3 = once(() => new S3Client({ ...config, forcePathStyle: emulated }));
  const sqs = once(() => new SQSClient({ ...config, useQueueUrlAsEndpoint: false }));
  const sfn = once(() => new SFNClient(config));
  const secrets = once(() => new SecretsManagerClient(config));
  const kinesis = once(() => kinesisClient(config));
  const marshallOptions = { removeUndefinedValues: true };
  const dynamo = once(() => DynamoDBDocumentClient.from(new DynamoDBClient(config), { marshallOptions }));
  // The same object each time, since caches go by it.
  const catalog = once(() => dynamoTable(dynamo(), named("catalogTable")));
  return {
    get drop() {
      return s3Lake(s3(), named("dropBucket"));
    },
    get lake() {
      return s3Lake(s3(), named("lakeBucket"), isTransient);
    },
    get streamFailures() {
      return s3Lake(s3(), named("streamFailuresBucket"));
    },
    get catalog() {
      return catalog();
    },
    get online() {
      return dynamoTable(dynamo(), named("onlineTable"));
    },
    get predictions() {
      return dynamoTable(dynamo(), named("predictionsTable"));
    },
    get jobs() {
      return sqsQueue<Job>(sqs(), named("jobsQueue"));
    },
    get workflow() {
      return stepFunctionsWorkflow(sfn(), named("workflow"));
    },
    get tokens() {
      return managedSecret(secrets(), named("tokenSecret"));
    },
    get weatherQuery() {
      return resources.weatherSecret ? managedSecret(secrets(), resources.weatherSecret) : undefined;
    },
    queue: (name) => sqsQueue(sqs(), named(name)),
    stream: (name) => kinesisStream(kinesis(), named(name)),
  };
}
