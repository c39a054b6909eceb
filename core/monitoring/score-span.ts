import { filterExamples } from "../learning/examples.ts";
import { axisTimeOf, localTimeOf } from "../learning/learner.ts";
import type { Model, Predicted } from "../learning/model.ts";
import { ENOUGH_EXAMPLES, predictSpan } from "../learning/predict-span.ts";
import type { History } from "../panel/history.ts";
import { readAliases } from "../registry/aliases.ts";
import type { Services } from "../registry/services.ts";
import { readRecord } from "../registry/versions.ts";
import { DAY, floorTo, formatDate, type Span } from "../time/clock.ts";
import { scoreDays } from "./days.ts";
import type { DayScore } from "./health.ts";
import type { Monitored } from "./monitored.ts";
import { joinServed } from "./outcomes.ts";

export interface Scored {
  days: DayScore[];
  /** The end of the last day that had any example. */
  through: number;
}

type DayOf = (time: number) => string;

function dayNamer(predictor: Monitored, history: History): DayOf {
  const names = new Map<number, string>();
  return (time) => {
    const day = floorTo(localTimeOf(predictor, history, time), DAY);
    if (!names.has(day)) names.set(day, formatDate(day));
    return names.get(day)!;
  };
}

/** The model's answers for the days that it has not seen, unless logged predictions stand for half of a day's examples. */
async function replay(model: Model, known: Predicted[], logged: DayScore[], dayOf: DayOf): Promise<Predicted[]> {
  const wanting = new Map<string, number>();
  for (const { examples } of known)
    for (const time of examples.time) wanting.set(dayOf(time), (wanting.get(dayOf(time)) ?? 0) + 0.5);
  for (const { day, examples } of logged) wanting.set(day, (wanting.get(day) ?? 0) - examples);
  const replayed: Predicted[] = [];
  for (const { targetModel, examples: all, estimates } of known) {
    const examples = filterExamples(
      all,
      (row) => all.time[row]! >= model.fittedThrough && wanting.get(dayOf(all.time[row]!))! > 0,
    );
    replayed.push({
      targetModel,
      examples,
      estimates: examples === all ? estimates : await model.predict(targetModel, examples),
    });
  }
  return replayed;
}

/** Scores, by day, what was predicted for a span: by the serving model, by those before it, and by its shadow. */
export async function scoreSpan(
  predictor: Monitored,
  history: History,
  model: Model,
  span: Span,
  { stores, models }: Services,
): Promise<Scored> {
  const id = { dataset: history.dataset, predictor: predictor.name };
  const dayOf = dayNamer(predictor, history);
  const targetModels = await predictor.targetModels(history);
  const answersOf = (answering: Model): Promise<Predicted[]> =>
    predictSpan(predictor, history, targetModels, answering, span, { enough: ENOUGH_EXAMPLES, unfinished: true });
  const days: DayScore[] = [];
  const score = async (
    predicted: Predicted[],
    labels: Pick<DayScore, "version" | "role" | "source">,
  ): Promise<void> => {
    const record = await readRecord(stores.lake, id, labels.version);
    days.push(...scoreDays(predicted, labels, record, history.settings.intervalLevel, dayOf));
  };

  const known = await answersOf(model);
  const aliases = await readAliases(stores.catalog, id);
  const wereServed = [
    aliases?.prod,
    ...(aliases?.earlier ?? []),
    ...(aliases?.moves ?? []).map(({ alias, to }) => alias === "prod" && to),
  ];
  const logged = joinServed((await predictor.served?.(history, stores.lake, span, model.statistics)) ?? [], known);
  for (const [version, predicted] of logged)
    await score(predicted, { version, role: wereServed.includes(version) ? "prod" : "shadow", source: "logged" });

  const replayed = await replay(
    model,
    known,
    days.filter(({ role }) => role === "prod"),
    dayOf,
  );
  await score(replayed, { version: model.version, role: "prod", source: "replayed" });
  const shadow = await models.shadow(id.dataset, id.predictor);
  if (shadow && shadow.fittedThrough < span.to) {
    const own = days.filter(({ version }) => version === shadow.version);
    await score(await replay(shadow, await answersOf(shadow), own, dayOf), {
      version: shadow.version,
      role: "shadow",
      source: "replayed",
    });
  }

  const last = Math.max(...known.map(({ examples }) => examples.time.reduce((a, b) => Math.max(a, b), -Infinity)));
  const through =
    last < span.from
      ? span.from
      : axisTimeOf(predictor, history, floorTo(localTimeOf(predictor, history, last), DAY) + DAY);
  return { days, through };
}
