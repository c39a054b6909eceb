import type { History } from "../panel/history.ts";
import { type Examples, filterExamples } from "./examples.ts";
import type { ExampleSource } from "./forecaster.ts";
import type { Learner, Thinning } from "./learner.ts";
import type { TargetModel, Validation } from "./model.ts";
import { ENOUGH_EXAMPLES } from "./predict-span.ts";

/** Over the most, thinning would save too little. */
const SEEN_SHARE = { least: 0.15, most: 0.5 };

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
): (targetModel: TargetModel) => ExampleSource & Disposable {
  let last: Promise<unknown> = Promise.resolve();
  const inTurn = (work: () => Promise<Examples>): Promise<Examples> => {
    const result = last.then(work);
    last = Promise.allSettled([result]).then(() => {});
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
    const before = (until: number, pool?: string, thinned?: Thinning): Promise<Examples> =>
      kept(
        pool ? pooled : own,
        [pool, targetModel.target, targetModel.horizons, until, thinned?.before].join(),
        async () => {
          if (labelDelay !== undefined && until < validation.end) {
            const all = await before(validation.end, pool, thinned);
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
              thinned,
            }),
          );
        },
      );
    const toResume: ExampleSource["toResume"] = async (seenUntil, until, pool) => {
      // A warm start replays as many as are new to it. Twice that share of the time allows for samples that lean to the new.
      const wanted = (2 * (validation.end - seenUntil)) / (seenUntil - validation.fitFrom);
      const share = predictor.thins && wanted < SEEN_SHARE.most ? Math.max(SEEN_SHARE.least, wanted) : 1;
      return {
        examples: await before(until, pool, share < 1 ? { before: seenUntil, share } : undefined),
        seenShare: share,
      };
    };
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
    // Not left to the collector: a library that is imported meanwhile may keep an Error, whose stack holds this scope.
    return { before, toResume, within, [Symbol.dispose]: () => own.clear() };
  };
}
