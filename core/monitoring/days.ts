import { featureOf } from "../learning/examples.ts";
import type { Predicted } from "../learning/model.ts";
import { byTarget, errorOf, scoresOf } from "../learning/scores.ts";
import type { VersionRecord } from "../registry/versions.ts";
import { stabilityIndex } from "./drift.ts";
import type { DayScore } from "./health.ts";
import { validatedOf } from "./signals.ts";

type Labels = Pick<DayScore, "version" | "role" | "source">;

/** One version's predictions, scored for each target and day. Its record holds what its validation saw. */
export function scoreDays(
  all: Predicted[],
  labels: Labels,
  record: VersionRecord | undefined,
  level: number,
  dayOf: (time: number) => string,
): DayScore[] {
  return byTarget(all).flatMap(([target, predicted]) => {
    const days = new Map(predicted.map((own) => [own, Array.from(own.examples.time, dayOf)]));
    const { metric } = predicted[0]!.targetModel;
    return [...new Set([...days.values()].flat())].sort().map((day) => {
      const scores = scoresOf(predicted, level, (own, row) => days.get(own)![row] === day);
      const drifts = predicted.flatMap((own) => {
        const rows = days.get(own)!.flatMap((each, row) => (each === day ? [row] : []));
        const watched = Object.entries(
          record?.target_models.find(({ name }) => name === own.targetModel.name)?.watched ?? {},
        );
        return watched
          .filter(([feature]) => own.examples.names.includes(feature))
          .map(([feature, percentiles]) => ({
            feature,
            index: stabilityIndex(
              percentiles,
              rows.map((row) => featureOf(own.examples, row, feature)),
            ),
          }));
      });
      const worst = drifts.filter(({ index }) => index !== null).sort((a, b) => b.index! - a.index!)[0];
      const [ours, theirs] = [errorOf(scores, metric), errorOf(scores.baseline, metric)];
      return {
        day,
        ...labels,
        target,
        metric,
        examples: scores.examples,
        error: scores[metric],
        wape: scores.wape,
        ...(record && { validated: validatedOf(record, target, metric) }),
        baseline_error: scores.baseline[metric],
        skill: ours !== null && theirs ? 1 - ours / theirs : null,
        bias: scores.bias,
        coverage: scores.coverage,
        drift: worst?.index ?? null,
        drift_feature: worst?.feature ?? null,
      };
    });
  });
}
