import type { History } from "../panel/history.ts";
import type { Span } from "../time/clock.ts";
import { type Examples, filterExamples } from "./examples.ts";
import type { Learner } from "./learner.ts";
import type { TargetModel, Validation } from "./model.ts";
import { ENOUGH_EXAMPLES } from "./predict-span.ts";

/** Where one target model's examples come from. */
export interface ExampleSource {
  /** To fit on: from the validation's `fitFrom`, with statistics from before `until` too. */
  before(until: number, pool?: string): Promise<Examples>;
  /** To score on, with statistics from before the window. */
  within(window: Span): Promise<Examples>;
}

function kept<Value>(held: Map<string, Value>, key: string, make: () => Value): Value {
  if (!held.has(key)) held.set(key, make());
  return held.get(key)!;
}

/** Builds each training set once. Target models are fitted side by side, but take turns at the history's one connection. */
export function exampleSources(
  predictor: Learner,
  history: History,
  validation: Validation,
  enough = predictor.enoughToValidate ?? ENOUGH_EXAMPLES,
): (targetModel: TargetModel) => ExampleSource {
  let last: Promise<unknown> = Promise.resolve();
  const inTurn = (work: () => Promise<Examples>): Promise<Examples> => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
  // Through JSON, so that the fit sees exactly what serving will read back.
  const statisticsAt = (before: number): Promise<unknown> =>
    history.cached(`statistics ${predictor.name} ${before}`, async () =>
      JSON.parse(JSON.stringify((await predictor.fitStatistics(history, before, "examples")) ?? null)),
    );
  // With several folds, the first would get only a small share of a sample that was drawn for the last.
  const labelDelay = validation.folds.length === 1 ? predictor.labelDelay : undefined;
  const pooled = new Map<string, Promise<Examples>>();

  return (targetModel) => {
    const own = new Map<string, Promise<Examples>>();
    const before: ExampleSource["before"] = (until, pool) =>
      kept(pool ? pooled : own, [pool, targetModel.target, targetModel.horizons, until].join(), async () => {
        if (labelDelay !== undefined && until < validation.end) {
          const all = await before(validation.end, pool);
          return filterExamples(all, (row) => all.time[row]! + labelDelay < until);
        }
        const span = { from: validation.fitFrom, to: until };
        return inTurn(async () =>
          predictor.examples(history, {
            targetModel,
            statistics: await statisticsAt(until),
            span,
            purpose: "fit",
            pool,
          }),
        );
      });
    const within: ExampleSource["within"] = (span) =>
      inTurn(async () => {
        const statistics = await statisticsAt(span.from);
        return predictor.examples(history, {
          targetModel,
          statistics,
          span,
          purpose: "score",
          enough,
        });
      });
    return { before, within };
  };
}
