import type { Predicted } from "../../core/learning/model.ts";
import { type Scores, scoresOf } from "../../core/learning/scores.ts";
import type { Moment } from "./plots.ts";

const MOST_MOMENTS = 500;

/** The places with the most to predict, by the sum of their actual values. */
export function largestPlaces(predicted: Predicted[], most: number): string[] {
  const totals = new Map<string, number>();
  for (const { examples } of predicted) {
    for (const [row, place] of examples.place.entries())
      totals.set(place, (totals.get(place) ?? 0) + examples.actual[row]!);
  }
  return [...totals]
    .sort(([, a], [, b]) => b - a)
    .slice(0, most)
    .map(([place]) => place);
}

export function scoresAt(predicted: Predicted[], place: string, level: number): Scores {
  return scoresOf(predicted, level, ({ examples }, row) => examples.place[row] === place);
}

/** A place's newest examples. Of those for one moment, the one predicted from furthest away. `apart` if they come at no fixed step. */
export function momentsAt(
  predicted: Predicted[],
  place: string,
  toLocal: (time: number) => number,
): { moments: Moment[]; apart: boolean } {
  const all = predicted.flatMap(({ examples, estimates }) =>
    examples.place.flatMap((each, row) => {
      if (each !== place) return [];
      const { point, lower, upper } = estimates;
      return {
        at: examples.time[row]!,
        horizon: examples.horizon[row]!,
        actual: examples.actual[row]!,
        predicted: point[row]!,
        lower: lower[row]!,
        upper: upper[row]!,
      };
    }),
  );
  all.sort((a, b) => a.at - b.at || a.horizon - b.horizon);
  const newest = [...new Map(all.map((each) => [each.at, each])).values()].slice(-MOST_MOMENTS);
  const steps = new Set(newest.slice(1).map(({ at }, before) => at - newest[before]!.at));
  const apart = steps.size > newest.length / 4;
  return {
    moments: newest
      .slice(apart ? -MOST_MOMENTS / 4 : 0)
      .map(({ at, ...values }) => ({ time: new Date(toLocal(at)), ...values })),
    apart,
  };
}
