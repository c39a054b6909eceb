import type { History } from "../panel/history.ts";
import type { Span } from "../time/clock.ts";
import { joinColumns } from "./columns.ts";
import { type Examples, matrixFor } from "./examples.ts";
import type { Batch, ExampleRequest, Learner } from "./learner.ts";
import type { Model, Predicted, TargetModel } from "./model.ts";

/** More examples than this tell a choice, a verdict or a day's score nothing new. */
export const ENOUGH_EXAMPLES = 200_000;

const NONE = new Float64Array();

/** Only what scores and a backtest's rows read, copied out, so that the batch's own buffers can go. */
function toReport({ reported: names = [] }: TargetModel, examples: Examples): Examples {
  const { count, place, time, horizon, actual, baseline, stratum } = examples;
  return {
    ...{ count, place, names, features: matrixFor(examples, names) },
    ...{ time: time.slice(), horizon: horizon.slice(), stratum: stratum.slice() },
    ...{ actual: actual.slice(), baseline: baseline.slice() },
    ...{ offset: NONE, scale: NONE, weight: NONE, uncertainty: NONE, effect: NONE, cause: NONE },
  };
}

function joinPredicted(targetModel: TargetModel, parts: Predicted[]): Predicted {
  const [examples, estimates] = [parts.map((part) => part.examples), parts.map((part) => part.estimates)];
  const place = examples.flatMap((part) => part.place);
  return {
    targetModel,
    examples: { ...joinColumns(examples), place, count: place.length },
    estimates: joinColumns(estimates),
  };
}

/** What a model says of every example in a span, beside the actual values. */
export async function predictSpan(
  predictor: Learner,
  history: History,
  targetModels: TargetModel[],
  model: Model,
  span: Span,
  options: Pick<ExampleRequest<unknown>, "enough" | "unfinished"> = {},
): Promise<Predicted[]> {
  const predict = async (targetModel: TargetModel, batch?: Batch): Promise<Predicted> => {
    const request = { targetModel, statistics: model.statistics, span, purpose: "score" as const, batch, ...options };
    const examples = await predictor.examples(history, request);
    return { targetModel, examples, estimates: await model.predict(targetModel, examples) };
  };
  const count = options.enough ? 1 : ((await predictor.batchesToScore?.(history, span)) ?? 1);
  const all: Predicted[] = [];
  for (const targetModel of targetModels) {
    if (count <= 1) {
      all.push(await predict(targetModel));
      continue;
    }
    const parts: Predicted[] = [];
    for (let index = 0; index < count; index++) {
      const { examples, estimates } = await predict(targetModel, { index, count });
      parts.push({ targetModel, examples: toReport(targetModel, examples), estimates });
    }
    all.push(joinPredicted(targetModel, parts));
  }
  return all;
}
