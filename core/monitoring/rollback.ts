import { unlessUnusable } from "../errors.ts";
import type { Learner } from "../learning/learner.ts";
import type { Model, Predicted } from "../learning/model.ts";
import { predictSpan } from "../learning/predict-span.ts";
import { byTarget, errorOf, scoresOf } from "../learning/scores.ts";
import type { History } from "../panel/history.ts";
import { BY_MONITORING, BY_THE_GATE, listMoves, moveAlias, readAliases } from "../registry/aliases.ts";
import type { Services } from "../registry/services.ts";
import { findVersion } from "../registry/versions.ts";
import { DAY, type Span } from "../time/clock.ts";

// After this, what is wrong is decay, and the older version would have it too.
const ON_PROBATION = 14 * DAY;
const EXAMPLES = { fewest: 100, enough: 20_000 };

/** Says how `model` is clearly worse than `previous` on a span that neither has seen, if it is. */
async function clearlyWorse(
  predictor: Learner,
  history: History,
  model: Model,
  previous: Model,
  span: Span,
): Promise<string | undefined> {
  const { intervalLevel, monitoring } = history.settings;
  const targetModels = await predictor.targetModels(history);
  const answersOf = async (each: Model): Promise<Map<string, Predicted[]>> =>
    new Map(
      byTarget(
        await predictSpan(predictor, history, targetModels, each, span, { enough: EXAMPLES.enough, unfinished: true }),
      ),
    );
  const [ours, theirs] = [await answersOf(model), await answersOf(previous)];
  for (const [target, predicted] of ours) {
    const { metric } = predicted[0]!.targetModel;
    const [now, before] = [scoresOf(predicted, intervalLevel), scoresOf(theirs.get(target)!, intervalLevel)];
    if (now.examples < EXAMPLES.fewest || now.examples !== before.examples) continue;
    if (errorOf(now, metric)! > monitoring.decayRatio * errorOf(before, metric)!)
      return `${target}: ${metric.toUpperCase()} ${now[metric]?.toFixed(2)} live, where ${previous.version} has ${before[metric]?.toFixed(2)}`;
  }
  return undefined;
}

/**
 * Goes back to the version before, if the one that the gate has newly promoted is clearly worse on the data up to
 * `scored.to`. It gives the reason. A version that a person chose is left alone.
 */
export async function rollBackIfWorse(
  predictor: Learner,
  history: History,
  model: Model,
  scored: Span,
  services: Services,
): Promise<string | undefined> {
  const { stores, settings, models } = services;
  const id = { dataset: history.dataset, predictor: predictor.name };
  const span = { from: model.fittedThrough, to: Math.min(scored.to, model.fittedThrough + ON_PROBATION) };
  const wanted = settings.monitoring.rollBack ?? settings.gate.promotion === "automatic";
  if (!wanted || span.to <= Math.max(span.from, scored.from)) return undefined;
  const aliases = await readAliases(stores.catalog, id);
  const promotion = (await listMoves(stores.catalog, id)).find(({ alias }) => alias === "prod");
  const isNew = promotion?.to === model.version && promotion.by !== BY_MONITORING;
  if (!isNew || (promotion.by !== BY_THE_GATE && settings.gate.promotion === "automatic") || aliases!.held)
    return undefined;
  const previous = aliases!.earlier[0] && (await models.named(id.dataset, id.predictor, aliases!.earlier[0]));
  if (!previous || previous.notice || previous.fittedThrough > span.from) return undefined;

  const worse = await clearlyWorse(predictor, history, model, previous, span).catch(unlessUnusable);
  if (!worse) return undefined;
  const why = `${model.version} was rolled back, as clearly worse than the version before it (${worse}).`;
  const to = (await findVersion(stores.catalog, id, previous.version))!;
  await moveAlias(stores.catalog, {
    alias: "prod",
    to,
    by: BY_MONITORING,
    why,
    back: true,
    unless: ({ prod }) => prod !== model.version,
  });
  await stores.jobs.send({ job: "publish", ...id });
  models.forgetAliases();
  return why;
}
