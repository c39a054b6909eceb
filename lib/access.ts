import { type IGrantable, PolicyStatement } from "aws-cdk-lib/aws-iam";
import { TRANSIENT_FOLDERS } from "../core/stores/lake-paths.ts";
import type { ResourceName } from "../core/stores/resources.ts";

const READ_OBJECTS = ["s3:GetObject", "s3:GetObjectVersion", "s3:ListBucket"];
const WRITE_OBJECTS = [...READ_OBJECTS, "s3:PutObject", "s3:AbortMultipartUpload"];
const BUCKET = {
  read: READ_OBJECTS,
  write: WRITE_OBJECTS,
  manage: [...WRITE_OBJECTS, "s3:DeleteObject", "s3:ListBucketVersions"],
};

const READ_ITEMS = ["dynamodb:GetItem", "dynamodb:BatchGetItem", "dynamodb:Query"];
const CHANGE_ITEMS = ["PutItem", "UpdateItem", "DeleteItem", "BatchWriteItem", "ConditionCheckItem"];
const TABLE = { read: READ_ITEMS, write: [...READ_ITEMS, ...CHANGE_ITEMS.map((action) => `dynamodb:${action}`)] };

const QUEUE = { send: ["sqs:SendMessage"], inspect: ["sqs:GetQueueAttributes"] };

const START_RUNS = ["states:StartExecution", "states:DescribeExecution"];
const SECRET = { read: ["secretsmanager:GetSecretValue"] };

/** For each resource, the levels of access and the actions that each allows. */
const LEVELS = {
  dropBucket: BUCKET,
  lakeBucket: BUCKET,
  catalogTable: TABLE,
  onlineTable: TABLE,
  predictionsTable: TABLE,
  ingestQueue: QUEUE,
  scoreQueue: QUEUE,
  jobsQueue: QUEUE,
  trafficPredictions: { put: ["kinesis:PutRecords"] },
  workflow: { start: START_RUNS, stop: [...START_RUNS, "states:StopExecution"] },
  tokenSecret: SECRET,
  weatherSecret: SECRET,
} satisfies Partial<Record<ResourceName, Record<string, string[]>>>;

export type Access = { [Name in keyof typeof LEVELS]?: keyof (typeof LEVELS)[Name] };

/** A resource's ARN, and the name, URL or ARN by which the code calls it. */
export type Addresses = Partial<Record<ResourceName, { arn: string; address: string }>>;

function arnsOf(name: string, arn: string): string[] {
  if (name.endsWith("Bucket")) return [arn, `${arn}/*`];
  return name === "workflow" ? [arn, `${arn.replace(":stateMachine:", ":execution:")}:*`] : [arn];
}

export function grantAccess(grantee: IGrantable, access: Access, addresses: Addresses): void {
  for (const [name, level] of Object.entries(access) as [keyof Access, string][]) {
    const resource = addresses[name];
    // There are no streams when streaming is off, and no weather secret without a key.
    if (!resource) continue;
    const actions = (LEVELS[name] as Record<string, string[]>)[level];
    grantee.grantPrincipal.addToPrincipalPolicy(
      new PolicyStatement({ actions, resources: arnsOf(name, resource.arn) }),
    );
    if (name === "lakeBucket" && level === "manage") {
      const resources = TRANSIENT_FOLDERS.map((folder) => `${resource.arn}/*/${folder}/*`);
      grantee.grantPrincipal.addToPrincipalPolicy(
        new PolicyStatement({ actions: ["s3:DeleteObjectVersion"], resources }),
      );
    }
  }
}
