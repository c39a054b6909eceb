import { type Call, documentOf, errorReply, type Interceptor, jsonReply, type Pass, type Reply } from "./proxy.ts";

const WRITES = /^(Put|Copy|Delete|BatchWrite|SendMessage|StartExecution)/;

/** Not an error that the SDK retries, so the invocation fails at once. */
const refusal = (call: Call) => errorReply(call, 400, "InjectedFault");
/** The queue's own retry, which a dead function would get from the visibility timeout. */
const isRetryRequest = ({ operation }: Call) => operation === "ChangeMessageVisibility";

const halves = <Item>(items: Item[]) => [0, 1].map((side) => items.filter((_, at) => at % 2 === side));

/** Each of these does half of a batch, and hands back the rest as the service does. Undefined for a batch of one. */
const PARTLY: Record<string, (call: Call, pass: Pass) => Promise<Reply | undefined>> = {
  async PutRecords({ input }, pass) {
    if (input.Records.length < 2) return undefined;
    const [done, left] = halves(input.Records);
    const { Records } = documentOf(await pass({ input: { ...input, Records: done } }));
    const failed = { ErrorCode: "ProvisionedThroughputExceededException", ErrorMessage: "Rate exceeded for shard" };
    return jsonReply({
      FailedRecordCount: left.length,
      Records: input.Records.map((_, at) => (at % 2 ? failed : Records[at / 2])),
    });
  },
  async BatchWriteItem({ input }, pass) {
    const [[table, writes]] = Object.entries(input.RequestItems);
    if (writes.length < 2) return undefined;
    const [done, left] = halves(writes);
    const reply = await pass({ input: { RequestItems: { [table]: done } } });
    return jsonReply({ ...documentOf(reply), UnprocessedItems: { [table]: left } }, reply.status);
  },
  async BatchGetItem({ input }, pass) {
    const [[table, asked]] = Object.entries(input.RequestItems);
    if (asked.Keys.length < 2) return undefined;
    const [done, left] = halves(asked.Keys);
    const reply = await pass({ input: { RequestItems: { [table]: { ...asked, Keys: done } } } });
    return jsonReply({ ...documentOf(reply), UnprocessedKeys: { [table]: { ...asked, Keys: left } } }, reply.status);
  },
};

const THROTTLES = {
  s3: [503, "SlowDown"],
  dynamodb: [400, "ProvisionedThroughputExceededException"],
  kinesis: [400, "ProvisionedThroughputExceededException"],
  sqs: [400, "RequestThrottled"],
  states: [400, "ThrottlingException"],
  secretsmanager: [400, "ThrottlingException"],
};

/** Batches partly fail, pages hold two entries, and now and then a call is throttled or its reply is lost. */
export function unreliable() {
  const injected = new Set<string>();
  const seen = new Map<string, number>();
  const noting = <Value>(fault: string, value: Value) => injected.add(fault) && value;
  const intercept: Interceptor = async (call, pass) => {
    const { from, service, operation, input } = call;
    // By count and not by chance, so that each function meets each fault on each kind of call.
    const turn = seen.get(`${from} ${operation}`) ?? 0;
    seen.set(`${from} ${operation}`, turn + 1);
    if (turn % 23 === 0) return noting(`throttled ${service}`, errorReply(call, ...THROTTLES[service]));
    if (turn % 7 === 1 && WRITES.test(operation))
      return noting(`lost reply ${operation}`, { ...(await pass()), breaksAfter: 0 });
    if (turn % 7 === 1 && operation === "GetObject") {
      const reply = await pass();
      return reply.status === 200 && reply.body.length > 1
        ? noting("broken download", { ...reply, breaksAfter: 1 })
        : reply;
    }
    if (operation === "Query") {
      const reply = await pass({ input: { ...input, Limit: Math.min(2, input.Limit ?? 2) } });
      return input.ExclusiveStartKey ? noting("paged Query", reply) : reply;
    }
    if (operation === "ListObjectsV2") {
      const reply = await pass({ query: { "max-keys": "2" } });
      return reply.body.includes("<IsTruncated>true") ? noting("paged ListObjectsV2", reply) : reply;
    }
    const partly = await PARTLY[operation]?.(call, pass);
    return partly ? noting(`partial ${operation}`, partly) : pass();
  };
  return { intercept, injected };
}

/** The calls that match fail, every time. */
export const failing =
  (matches: (call: Call) => boolean): Interceptor =>
  async (call, pass) =>
    matches(call) && !isRetryRequest(call) ? refusal(call) : pass();

/** The calls that match are held, and `reached` says that one has come. `drop` fails them all. */
export function holding(matches: (call: Call) => boolean) {
  const [reached, dropped] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  const intercept: Interceptor = async (call, pass) => {
    if (!matches(call)) return pass();
    reached.resolve();
    await dropped.promise;
    return refusal(call);
  };
  return { intercept, reached: reached.promise, drop: dropped.resolve };
}
