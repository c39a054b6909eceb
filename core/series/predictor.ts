import { KINDS } from "../kinds/index.ts";
import { collectExamples } from "../learning/examples.ts";
import type { Served } from "../monitoring/monitored.ts";
import { completeSpans } from "../panel/dense.ts";
import type { History } from "../panel/history.ts";
import { shortHash } from "../panel/store-file.ts";
import type { PredictionLog, Predictor } from "../serving/predictor.ts";
import { DAY, floorTo, HOUR, MINUTE, type Span } from "../time/clock.ts";
import { aheadOf } from "./ahead.ts";
import { answersOf } from "./answers.ts";
import { fitEffects } from "./covariates/fit-effects.ts";
import { historyFor, type SeriesDeclaration } from "./declaration.ts";
import { scoredExamples, trainingExamples } from "./examples.ts";
import { areAlike, type Layout, newLayout, stepOf } from "./layout.ts";
import { loadFrame, newestFrame } from "./load.ts";
import { type LogQuery, readLog } from "./served.ts";
import { extentOf, RECENT_WEEKS_NEED, recentWeeksSplits, rollingOrigin, type Splits } from "./splits.ts";
import { plansOf } from "./target-models.ts";

/** A series predictor that makes its own examples and publishes them itself, as one that answers each event must. */
export interface OwnExamples<Statistics> extends Omit<Predictor<Statistics>, "validation" | "served" | "logs"> {
  splits(history: History): Promise<Splits | undefined>;
  logs: PredictionLog[];
  /** How its logs, or those that this names, give what was predicted for a span, as rows of `Served`. */
  servedQuery(
    history: History,
    span: Span,
    statistics: Statistics,
  ): Promise<Omit<LogQuery, "logs"> & Partial<LogQuery>>;
}

function onPanel(declared: SeriesDeclaration): OwnExamples<Layout> {
  const { name, learnsFrom = ["trips"], extras, coarsestStep = DAY } = declared;
  const own = (history: History): History => historyFor(declared, history);
  const layoutNow = (history: History): Layout => {
    const step = stepOf(newLayout(declared, history, 0));
    return newLayout(declared, history, completeSpans(own(history), step).at(-1)?.to ?? 0);
  };
  return {
    name,
    learnsFrom,
    unsuited: async (history) => {
      const { step } = own(history);
      if (step <= coarsestStep) return undefined;
      return `${name} needs counts for every ${coarsestStep / MINUTE} minutes or less, and these are ${step / HOUR} hours apart.`;
    },
    needs: declared.needs ?? RECENT_WEEKS_NEED,
    axis: "local",
    enoughToValidate: 40_000,
    // A smoother's start moves with the cut-off.
    ...(!declared.since && { labelDelay: 0 }),
    async targetModels(history) {
      if (
        !KINDS.some((kind) => learnsFrom.includes(kind.name) && history.has(kind.name)) ||
        own(history).step > coarsestStep
      )
        return [];
      return (await plansOf(declared, history, layoutNow(history))).map(({ targetModel }) => targetModel);
    },
    async splits(history) {
      const step = stepOf(layoutNow(history));
      return declared.splits
        ? declared.splits(own(history), step)
        : recentWeeksSplits(name, await extentOf(own(history), step), step);
    },
    async fitStatistics(history, before) {
      const layout = newLayout(declared, history, before);
      const measure = Object.values(declared.targets)[0]!;
      const effects = await history.cached(`effects ${name} ${before}`, () =>
        fitEffects(own(history), measure, stepOf(layout), before),
      );
      return effects.length > 0 ? { ...layout, effects } : layout;
    },
    ahead: (history, model) => aheadOf(declared, history, model),
    covariatesOf: (statistics) => statistics.effects?.map((effect) => effect.name) ?? [],
    comparable: (statistics, history) => areAlike(statistics, layoutNow(history)),
    async examples(history, { targetModel, statistics: layout, span, purpose, pool, enough, unfinished }) {
      const plan = (await plansOf(declared, history, layout)).find(
        (each) => each.targetModel.name === targetModel.name,
      );
      // A version that was fitted to a shorter horizon than is now set.
      if (!plan) return collectExamples(targetModel.features).done();
      const task = { ...plan, declared, frame: await loadFrame(declared, history, layout, span) };
      return purpose === "fit"
        ? trainingExamples(task, span, pool !== undefined)
        : scoredExamples(task, span, enough, unfinished);
    },
    ...(extras && {
      extras: async (validated, history) =>
        extras(validated, (await newestFrame(declared, history, layoutNow(history))).series),
    }),
    // Only for a declared step of a day: with a step that is a setting, the serving version's may be finer.
    ...(declared.step === DAY && {
      async publishedFrom(whole) {
        const history = own(whole);
        const complete = completeSpans(history, DAY);
        const { heldThrough } = history.watermark();
        return shortHash(
          JSON.stringify(heldThrough ? [...complete, floorTo(heldThrough, DAY)] : complete),
          await history.fingerprintBefore(complete.at(-1)?.to ?? 0),
        );
      },
    }),
    ...answersOf(declared),
  };
}

/** All that the workflow, the backtest, monitoring and the API need, from a declaration. */
export function seriesPredictor(declared: SeriesDeclaration): Predictor<Layout>;
export function seriesPredictor<Statistics>(declared: OwnExamples<Statistics>): Predictor<Statistics>;
export function seriesPredictor(declared: SeriesDeclaration | OwnExamples<unknown>): Predictor {
  const own: OwnExamples<unknown> = "examples" in declared ? declared : onPanel(declared);
  const { splits, servedQuery: queryOf, ...predictor } = own;
  return {
    ...predictor,
    async validation(history) {
      const found = await splits(history);
      return found && rollingOrigin(found);
    },
    served: async (history, lake, span, statistics) =>
      readLog<Served>(history, lake, { logs: own.logs, ...(await queryOf(history, span, statistics)) }),
  };
}
