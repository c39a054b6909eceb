import type { History } from "../panel/history.ts";
import type { Span } from "../time/clock.ts";
import type { ExampleRequest, Learner } from "./learner.ts";
import type { Model, Predicted, TargetModel } from "./model.ts";

/** More examples than this tell a choice, a verdict or a day's score nothing new. */
export const ENOUGH_EXAMPLES = 200_000;

/** What a model says of every case in a span, beside the actual values. */
export async function predictSpan(
  predictor: Learner,
  history: History,
  targetModels: TargetModel[],
  model: Model,
  span: Span,
  options: Pick<ExampleRequest<unknown>, "enough" | "unfinished"> = {},
): Promise<Predicted[]> {
  const all: Predicted[] = [];
  for (const targetModel of targetModels) {
    const examples = await predictor.examples(history, {
      targetModel,
      statistics: model.statistics,
      span,
      purpose: "score",
      ...options,
    });
    all.push({ targetModel, examples, estimates: await model.predict(targetModel, examples) });
  }
  return all;
}
