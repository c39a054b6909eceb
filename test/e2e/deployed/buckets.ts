import {
  CreateBucketCommand,
  GetBucketNotificationConfigurationCommand,
  ListObjectVersionsCommand,
  PutBucketNotificationConfigurationCommand,
  PutBucketVersioningCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { expect, it, onTestFinished } from "vitest";
import { listFiles } from "../../../core/panel/catalog.ts";
import { awsStores } from "../../../core/stores/stores.ts";
import { runSchedule } from "../../../localstack/recover.ts";
import type { TestStack } from "../stack.ts";

/** What rests on S3's versions and events. */
export function checkBuckets(stack: TestStack): void {
  const stores = awsStores(stack.resources, stack.connection);
  const s3 = new S3Client({ ...stack.connection, forcePathStyle: true });
  const KEY = "dataset=apart/zones.csv";
  const SOON = { timeout: 60_000, interval: 250 };

  it("leaves no delete marker or old version of a merged object in a versioned lake, and keeps a model's", async () => {
    const Bucket = "versioned-lake";
    await s3.send(new CreateBucketCommand({ Bucket }));
    await s3.send(new PutBucketVersioningCommand({ Bucket, VersioningConfiguration: { Status: "Enabled" } }));
    const { lake } = awsStores({ lakeBucket: Bucket }, stack.connection);
    const [merged, kept, model] = [
      "a/streamed/trips/1.parquet",
      "a/streamed/trips/2.parquet",
      "a/models/fare/v1/fare.onnx",
    ];
    for (const key of [merged, merged, kept, model]) await lake.put(key, "rows");
    await lake.remove([merged, model]);
    const { Versions, DeleteMarkers } = await s3.send(new ListObjectVersionsCommand({ Bucket }));
    expect([Versions, DeleteMarkers].map((found) => found.map(({ Key }) => Key))).toEqual([[model, kept], [model]]);
  });

  it("reads a file whose event was lost in the hourly round, and takes one back on `redrive`", async () => {
    const Bucket = stack.resources.dropBucket;
    const notify = (NotificationConfiguration) =>
      s3.send(new PutBucketNotificationConfigurationCommand({ Bucket, NotificationConfiguration }));
    const deployed = await s3.send(new GetBucketNotificationConfigurationCommand({ Bucket }));
    await notify({});
    onTestFinished(() => notify(deployed));
    const states = async () =>
      (await listFiles(stores.catalog)).filter(({ key }) => key === KEY).map(({ state, settled }) => [state, settled]);
    await stores.drop.put(KEY, "LocationID,Borough,Zone\n74,Manhattan,East Harlem North\n");
    expect([await stores.queue("ingestQueue").depth(), await states()]).toEqual([0, []]);
    await runSchedule(stack.connection);
    await expect.poll(states, SOON).toEqual([["read", true]]);
    expect((await stack.json("redrive")).redriven.missed_files).toBe(0);

    await stores.drop.remove([KEY]);
    expect((await stack.json("redrive")).redriven.missed_files).toBe(1);
    await expect.poll(states, SOON).toEqual([]);
  });
}
