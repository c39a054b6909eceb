import { Duration } from "aws-cdk-lib";
import { Match, Rule, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction, SqsQueue } from "aws-cdk-lib/aws-events-targets";
import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { IStream } from "aws-cdk-lib/aws-kinesis";
import { type IEventSourceDlq, StartingPosition } from "aws-cdk-lib/aws-lambda";
import { KinesisEventSource, SqsEventSource } from "aws-cdk-lib/aws-lambda-event-sources";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { Construct } from "constructs";
import type { Functions } from "./functions.ts";
import type { Plan } from "./plan.ts";
import { QUEUE_NAMES, type Queues } from "./queues.ts";
import type { StreamName } from "./stage.ts";
import type { Storage } from "./storage.ts";

interface Parts {
  storage: Storage;
  queues: Queues;
  streams: Partial<Record<StreamName, IStream>>;
  functions: Functions;
}

const SCORE_PREFIX = "score/";

function routeFiles(scope: Construct, { storage, queues }: Parts): void {
  const route = (id: string, detailType: string[], key: string[]): Rule =>
    new Rule(scope, id, {
      eventPattern: {
        source: ["aws.s3"],
        detailType,
        detail: { bucket: { name: [storage.buckets.dropBucket.bucketName] }, object: { key } },
      },
    });
  const dropped = route("FileDropped", ["Object Created", "Object Deleted"], Match.anythingButPrefix(SCORE_PREFIX));
  dropped.addTarget(new SqsQueue(queues.ingestQueue));
  route("FileToScore", ["Object Created"], Match.prefix(SCORE_PREFIX)).addTarget(new SqsQueue(queues.scoreQueue));
}

/** The CDK's own S3 destination would also let the function read and delete the failures. */
function failuresTo(bucket: IBucket): IEventSourceDlq {
  return {
    bind(_mapping, reader) {
      const resources = [bucket.bucketArn, bucket.arnForObjects("*")];
      reader.addToRolePolicy(new PolicyStatement({ actions: ["s3:PutObject", "s3:ListBucket"], resources }));
      return { destination: bucket.bucketArn };
    },
  };
}

function readStreams({ storage, streams, functions }: Parts, { settings }: Plan): void {
  const readers = [
    [functions.speed, streams.trafficEvents],
    [functions.trips, streams.tripEvents],
  ] as const;
  for (const [reader, stream] of readers) {
    if (!stream) continue;
    reader.addEventSource(
      new KinesisEventSource(stream, {
        startingPosition: StartingPosition.TRIM_HORIZON,
        batchSize: settings.streaming.batchSize,
        maxBatchingWindow: Duration.seconds(settings.streaming.batchWindowSeconds),
        // Handlers set bad records aside themselves, so what fails here is a fault. A batch that keeps failing goes
        // whole to the bucket, where `streetcast redrive` finds it, and the shard moves on.
        retryAttempts: 10,
        onFailure: failuresTo(storage.buckets.streamFailuresBucket),
      }),
    );
  }
}

/** Connects each function that is not part of the API or the workflow to what starts it. */
export function addTriggers(scope: Construct, parts: Parts, plan: Plan): void {
  routeFiles(scope, parts);
  readStreams(parts, plan);
  for (const name of QUEUE_NAMES) {
    const maxConcurrency = name === "ingest" ? plan.settings.deployment.filesAtOnce : 2;
    parts.functions[name].addEventSource(
      new SqsEventSource(parts.queues[`${name}Queue`], { batchSize: 1, maxConcurrency, reportBatchItemFailures: true }),
    );
  }
  new Rule(scope, "Hourly", {
    schedule: Schedule.rate(Duration.hours(1)),
    targets: [new LambdaFunction(parts.functions.schedule), new LambdaFunction(parts.functions.rollout)],
  });
}
