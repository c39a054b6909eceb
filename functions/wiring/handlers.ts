import { injectLambdaContext } from "@aws-lambda-powertools/logger/middleware";
import middy, { type MiddyfiedHandler } from "@middy/core";
import type { Context, KinesisStreamEvent, SQSBatchResponse, SQSEvent } from "aws-lambda";
import { SETTINGS_KEPT_MS } from "../../core/stores/stored-settings.ts";
import type { QueueName } from "../../core/stores/stores.ts";
import { logger, refreshSettings, services } from "./services.ts";

/** Every invocation logs one line, under an id that follows the work: a run's name, a message's id, a request's. */
export function loggedHandler<Event, Result>(
  correlationOf: (event: Event) => string | undefined,
  handle: (event: Event) => Promise<Result>,
  { isFrequent = false, readsSettings = true } = {},
): MiddyfiedHandler<Event, Result> {
  return middy<Event, Result>({ timeoutEarlyInMillis: 0 })
    .use(injectLambdaContext(logger, { resetKeys: true }))
    .handler(async (event: Event, context: Context) => {
      logger.appendKeys({ correlation_id: correlationOf(event) ?? context.awsRequestId });
      const started = performance.now();
      if (readsSettings) await refreshSettings(isFrequent ? SETTINGS_KEPT_MS : 0);
      const result = await handle(event);
      logger.info("Handled", { ms: Math.round(performance.now() - started) });
      return result;
    });
}

export function stepHandler<Step extends { run?: string; task?: string }, Result>(
  handle: (step: Step) => Promise<Result>,
): MiddyfiedHandler<Step, Result> {
  return loggedHandler((step) => step.run ?? step.task?.split("/")[2], handle);
}

export interface StreamedRecord {
  /** The shard's id and the sequence number: the same however often the record is delivered. */
  id: string;
  data: Buffer;
}

/** `handle` sets bad records aside itself. If it throws, the whole batch is delivered again. */
export function kinesisHandler(
  handle: (records: StreamedRecord[]) => Promise<void>,
): MiddyfiedHandler<KinesisStreamEvent, void> {
  return loggedHandler(
    ({ Records }) => Records[0]?.eventID,
    ({ Records }) =>
      handle(Records.map(({ eventID, kinesis }) => ({ id: eventID, data: Buffer.from(kinesis.data, "base64") }))),
    { isFrequent: true },
  );
}

/** A message that fails comes back soon, and later each time, in place of after the queue's long visibility timeout. */
export function sqsHandler<Message>(
  queue: QueueName,
  handle: (message: Message) => Promise<void>,
): MiddyfiedHandler<SQSEvent, SQSBatchResponse> {
  return loggedHandler(
    ({ Records }) => Records[0]?.messageId,
    async ({ Records }) => {
      const batchItemFailures = [];
      for (const { body, messageId, receiptHandle, attributes } of Records) {
        try {
          // In here, so that a failure to read them brings the message back soon too.
          await refreshSettings();
          // What was written with the earlier settings may have come too late for their follow-up to see it.
          do await handle(JSON.parse(body));
          while (await refreshSettings());
        } catch (error) {
          logger.error("A message failed", { error, body: body.slice(0, 1000) });
          batchItemFailures.push({ itemIdentifier: messageId });
          await services.stores.queue(queue).retryIn(receiptHandle, 2 ** Number(attributes.ApproximateReceiveCount));
        }
      }
      return { batchItemFailures };
    },
    { readsSettings: false },
  );
}
