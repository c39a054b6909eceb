import { evenRows } from "../../core/learning/examples.ts";
import type { Predicted } from "../../core/learning/model.ts";
import { DECILES, decilesOf, type QuantileScores, quantileTally } from "../../core/learning/quantile-scores.ts";
import type { Backtest } from "../../core/local/backtest.ts";
import type { SeriesDeclaration } from "../../core/series/declaration.ts";
import type { Layout } from "../../core/series/layout.ts";
import { newestFrame } from "../../core/series/load.ts";
import { shift } from "../../core/series/timeline.ts";
import type { Chronos } from "./peer.ts";
import { questionOf } from "./questions.ts";

export interface Comparison {
  target: string;
  ours: QuantileScores;
  theirs: QuantileScores;
  /** What all of the backtest's origins would take it, at the sampled ones' rate. */
  seconds: number;
}

interface Row {
  predicted: Predicted;
  row: number;
  origin: number;
}

/** Scores both on the backtest's own rows, from about `count` of its origins. */
export async function compare(
  { history, model, predicted: all }: Backtest,
  declared: SeriesDeclaration,
  chronos: Chronos,
  count: number,
): Promise<Comparison[]> {
  const layout = model.statistics as Layout;
  // The whole past.
  const frame = await newestFrame(declared, history, { ...layout, since: 0 });
  const { timeline } = frame;
  const stepAt = new Map([...timeline.time].map((time, at) => [time, at]));
  const observed = await history.covariates({ from: timeline.time[0]!, to: timeline.time.at(-1)! });
  const comparisons: Comparison[] = [];
  for (const [target, own] of Map.groupBy(all, ({ targetModel }) => targetModel.target)) {
    const rows = own.flatMap((predicted) =>
      Array.from(predicted.examples.time, (time, row): Row => {
        return { predicted, row, origin: shift(timeline, stepAt.get(time)!, -predicted.examples.horizon[row]!) };
      }),
    );
    const origins = [...Map.groupBy(rows, ({ origin }) => origin)].sort(([a], [b]) => a - b);
    const sampled = evenRows(origins.length, count).map((at) => origins[at]!);
    const [ours, theirs] = [quantileTally(), quantileTally()];
    let seconds = 0;
    for (const [origin, fromOrigin] of sampled) {
      const question = questionOf(frame, observed, target, origin, layout.horizon);
      const answer = await chronos.answer(question);
      const byPlace = new Map(question.asked.map((each, at) => [frame.series[each]!.place, answer.quantiles[at]!]));
      seconds += answer.seconds;
      for (const { predicted, row } of fromOrigin) {
        const { actual, place, horizon } = predicted.examples;
        const deciles = byPlace.get(place[row]!)?.[horizon[row]! - 1] ?? DECILES.map(() => 0);
        // It is not told that values are never negative, or that counts are whole, so that is done for it.
        const feasible = deciles.map((value) =>
          Math.max(0, declared.targets[target]!.whole ? Math.round(value) : value),
        );
        ours.add(actual[row]!, decilesOf(predicted, row));
        theirs.add(actual[row]!, feasible);
      }
    }
    comparisons.push({
      target,
      ours: ours.scores(),
      theirs: theirs.scores(),
      seconds: (seconds * origins.length) / sampled.length,
    });
  }
  return comparisons;
}
