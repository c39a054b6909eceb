import { adaptIntervals, currentFactors, type FactorPath } from "../learning/adaptive-conformal.ts";
import { axisTimeOf, type Learner, tableOf } from "../learning/learner.ts";
import { ENOUGH_EXAMPLES, predictSpan } from "../learning/predict-span.ts";
import type { History } from "../panel/history.ts";
import { setConformalFactors } from "../registry/aliases.ts";
import type { Services } from "../registry/services.ts";
import type { ModelId } from "../registry/versions.ts";
import { takeLease } from "../stores/lease.ts";
import type { Key } from "../stores/table.ts";
import { DAY, floorTo } from "../time/clock.ts";

/** It belongs to the predictor, and so outlives each version. */
export interface Adaptation {
  format: number;
  /** The end of the outcomes that have been taken in, on the predictor's axis. */
  through: number;
  paths: Record<string, FactorPath>;
}

export const adaptationKey = ({ dataset, predictor }: ModelId): Key => ({
  pk: "adaptation",
  sk: `${dataset}#${predictor}`,
});

// Of a larger arrival, only the newest days say anything of what comes next.
const MOST_DAYS = 91;

/** Moves the factors on a predictor's intervals by the outcomes that have come since, and that its model has not seen. */
export async function adapt(
  predictor: Learner,
  history: History,
  { stores, settings, models }: Services,
): Promise<void> {
  const { time } = history.watermark(tableOf(predictor));
  if (predictor.axis === "order" || time === null) return;
  const id = { dataset: history.dataset, predictor: predictor.name };
  const key = adaptationKey(id);
  await using _lease = await takeLease(stores.catalog, `${key.pk}#${key.sk}`);
  models.forgetAliases();
  const [model, stored] = [await models.serving(id.dataset, id.predictor), await stores.catalog.get<Adaptation>(key)];
  if (!model || model.interim) return;
  const [from, end] = [Math.max(stored?.through ?? 0, model.fittedThrough), axisTimeOf(predictor, history, time)];
  if (end <= from) return;
  const targetModels = await predictor.targetModels(history);
  const period = targetModels[0]?.timing?.period;
  if (!period || floorTo(end, period) <= from) return;

  const to = floorTo(end, period);
  const span = { from: Math.max(from, to - MOST_DAYS * DAY), to };
  const unscaled = model.withFactors(() => 1);
  const outcomes = await predictSpan(predictor, history, targetModels, unscaled, span, {
    enough: ENOUGH_EXAMPLES,
    unfinished: true,
  });
  const paths = adaptIntervals(outcomes, settings.intervalLevel, stored?.paths);
  // The factors first: after a death between the two, the same outcomes give the same factors again.
  await setConformalFactors(stores.catalog, id, currentFactors(paths));
  await stores.catalog.put({ ...key, format: 1, through: to, paths } satisfies Adaptation & typeof key);
  models.forgetAliases();
}
