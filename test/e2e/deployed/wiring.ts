import {
  CreateBucketCommand,
  ListObjectVersionsCommand,
  PutBucketNotificationConfigurationCommand,
  PutBucketVersioningCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { expect, it } from "vitest";
import { listFiles } from "../../../core/panel/catalog.ts";
import { awsStores } from "../../../core/stores/stores.ts";
import { runSchedule } from "../../../localstack/recover.ts";
import { itemsOf, TABLES } from "../../slow/faults/picture.ts";
import { untilIdle } from "../idle.ts";
import type { TestStack } from "../stack.ts";

/** Every function, grant and trigger, with every predictor. */
export function checkWiring(stack: TestStack): void {
  const stores = awsStores(stack.resources, stack.connection);
  const s3 = new S3Client({ ...stack.connection, forcePathStyle: true });
  const SOON = { timeout: 60_000, interval: 250 };

  it("passes `doctor --live`, which leaves nothing of its sample, or of an interrupted one's", async () => {
    await stores.lake.put("sample-doctor-0123abcd/description.json", "{}");
    await stores.lake.put("sample-doctor-of-mine/description.json", "{}");
    const { stdout, stderr } = await stack.streetcast("doctor", "--live", "--json");
    const { checks } = JSON.parse(stdout || JSON.stringify({ checks: [stderr] }));
    expect(checks.filter(({ ok, warning }) => !ok || warning)).toEqual([]);
    expect(checks.map(({ name }) => name).join(" ")).toBe(
      "API Files Training Readings Trips Forecast Demand Quote Scoring Profile Removal",
    );

    await untilIdle(stack);
    expect(await stores.drop.list("")).toEqual([]);
    expect((await stores.lake.list("")).map(({ key }) => key)).toEqual(["sample-doctor-of-mine/description.json"]);
    for (const table of TABLES)
      expect((await itemsOf(stack, table)).filter((item) => /sample-doctor/.test(JSON.stringify(item)))).toEqual([]);
    expect(Object.values((await stack.json("status")).failed).filter(Boolean)).toEqual([]);
  });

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
    await s3.send(new PutBucketNotificationConfigurationCommand({ Bucket, NotificationConfiguration: {} }));
    const states = async () => (await listFiles(stores.catalog)).map(({ state, settled }) => [state, settled]);
    await stores.drop.put("zones.csv", "LocationID,Borough,Zone\n74,Manhattan,East Harlem North\n");
    expect([await stores.queue("ingestQueue").depth(), await states()]).toEqual([0, []]);
    await runSchedule(stack.connection);
    await expect.poll(states, SOON).toEqual([["read", true]]);
    expect((await stack.json("redrive")).redriven.missed_files).toBe(0);

    await stores.drop.remove(["zones.csv"]);
    expect((await stack.json("redrive")).redriven.missed_files).toBe(1);
    await expect.poll(states, SOON).toEqual([]);
  });
}
