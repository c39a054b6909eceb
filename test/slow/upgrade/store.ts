// A stack's whole state as plain objects and items, which no version of the emulator or of Streetcast has to interpret.
import { CloudFormationClient, GetTemplateCommand } from "@aws-sdk/client-cloudformation";
import { type AttributeValue, BatchWriteItemCommand, DynamoDBClient, paginateScan } from "@aws-sdk/client-dynamodb";
import {
  GetBucketNotificationConfigurationCommand,
  PutBucketNotificationConfigurationCommand,
  PutObjectCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import type { RunningStack } from "../../../cli/stack.ts";
import { chunksOf } from "../../../core/stores/batches.ts";
import { awsStores } from "../../../core/stores/stores.ts";
import { dataStackName, serviceStackName } from "../../../lib/stage.ts";

const BUCKETS = ["drop", "lake"] as const;
export const TABLES = ["catalog", "online", "predictions"] as const;

export interface Store {
  dumpedAt: number;
  objects: { bucket: (typeof BUCKETS)[number]; key: string; metadata: Record<string, string>; body: Uint8Array }[];
  items: Record<string, Record<string, AttributeValue>[]>;
  tokens: Record<string, string>;
}

export async function dumpStore({ resources, connection }: RunningStack): Promise<Store> {
  const stores = awsStores(resources, connection);
  const store: Store = { dumpedAt: Date.now(), objects: [], items: {}, tokens: await stores.tokens.read() };
  for (const bucket of BUCKETS) {
    for (const { key } of await stores[bucket].list("")) {
      const { metadata } = (await stores[bucket].describe(key))!;
      store.objects.push({ bucket, key, metadata, body: (await stores[bucket].get(key))! });
    }
  }
  const client = new DynamoDBClient(connection);
  for (const table of TABLES) {
    const pages = await Array.fromAsync(paginateScan({ client }, { TableName: resources[`${table}Table`] }));
    store.items[table] = pages.flatMap(({ Items }) => Items ?? []);
  }
  return store;
}

/** Each has as long to live as it had at the dump. */
export function itemsOf({ items, dumpedAt }: Store, table: string): Record<string, AttributeValue>[] {
  const secondsSince = Math.round((Date.now() - dumpedAt) / 1000);
  return items[table]!.map(({ expires_at, ...item }) =>
    expires_at ? { ...item, expires_at: { N: String(Number(expires_at.N) + secondsSince) } } : item,
  );
}

/** Puts it all back unannounced, as an upgraded stack finds it. */
export async function restoreStore({ resources, connection }: RunningStack, store: Store): Promise<void> {
  const s3 = new S3Client({ ...connection, forcePathStyle: true });
  const drop = { Bucket: resources.dropBucket };
  const { EventBridgeConfiguration } = await s3.send(new GetBucketNotificationConfigurationCommand(drop));
  const announce = (NotificationConfiguration: object) =>
    s3.send(new PutBucketNotificationConfigurationCommand({ ...drop, NotificationConfiguration }));
  await announce({});
  for (const { bucket, key, metadata, body } of store.objects)
    await s3.send(
      new PutObjectCommand({ Bucket: resources[`${bucket}Bucket`], Key: key, Metadata: metadata, Body: body }),
    );
  await announce({ EventBridgeConfiguration });

  const dynamo = new DynamoDBClient(connection);
  for (const table of TABLES) {
    for (const chunk of chunksOf(itemsOf(store, table), 25)) {
      const puts = chunk.map((Item) => ({ PutRequest: { Item } }));
      await dynamo.send(new BatchWriteItemCommand({ RequestItems: { [resources[`${table}Table`]!]: puts } }));
    }
  }
  await awsStores(resources, connection).tokens.write(store.tokens);
}

/** The types that hold data, each with the properties that CloudFormation can change only by replacing the resource. */
const FIXED_PROPERTIES: Record<string, string[]> = {
  "AWS::S3::Bucket": ["BucketName"],
  "AWS::DynamoDB::Table": ["TableName", "KeySchema", "LocalSecondaryIndexes"],
  "AWS::Kinesis::Stream": ["Name"],
  "AWS::SQS::Queue": ["QueueName", "FifoQueue"],
  // A change to GenerateSecretString keeps the secret, but overwrites the tokens in it.
  "AWS::SecretsManager::Secret": ["Name", "GenerateSecretString"],
};

/** What identifies each stateful resource, by stack and logical id. */
export async function statefulResources({ stage, connection }: RunningStack): Promise<Record<string, object>> {
  const client = new CloudFormationClient(connection);
  const found: Record<string, object> = {};
  for (const StackName of [dataStackName(stage), serviceStackName(stage)]) {
    const { TemplateBody } = await client.send(new GetTemplateCommand({ StackName }));
    for (const [id, { Type, Properties }] of Object.entries(JSON.parse(TemplateBody!).Resources)) {
      const fixed = FIXED_PROPERTIES[Type]?.map((name) => [name, Properties?.[name] ?? null]);
      if (fixed) found[`${StackName}/${id}`] = { Type, ...Object.fromEntries(fixed) };
    }
  }
  return found;
}
