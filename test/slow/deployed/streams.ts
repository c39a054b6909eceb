import { GetRecordsCommand, GetShardIteratorCommand, KinesisClient, ListShardsCommand } from "@aws-sdk/client-kinesis";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import type { RunningStack } from "../../../cli/stack.ts";

/** All that a stream of one shard holds, as Lambda would hand it to a function. */
export async function recordsOn({ connection, resources }: RunningStack, stream: string) {
  const client = new KinesisClient({ ...connection, requestHandler: new NodeHttpHandler() });
  const StreamName = resources[stream];
  const [{ ShardId }] = (await client.send(new ListShardsCommand({ StreamName }))).Shards!;
  const start = new GetShardIteratorCommand({ StreamName, ShardId, ShardIteratorType: "TRIM_HORIZON" });
  const records = [];
  for (let { ShardIterator } = await client.send(start); ShardIterator; ) {
    const { Records = [], NextShardIterator } = await client.send(new GetRecordsCommand({ ShardIterator }));
    records.push(...Records);
    ShardIterator = Records.length > 0 ? NextShardIterator : undefined;
  }
  client.destroy();
  return records.map(({ SequenceNumber, PartitionKey, Data }) => ({
    eventSource: "aws:kinesis",
    eventID: `${ShardId}:${SequenceNumber}`,
    kinesis: {
      sequenceNumber: SequenceNumber,
      partitionKey: PartitionKey,
      data: Buffer.from(Data!).toString("base64"),
    },
  }));
}
