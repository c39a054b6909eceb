import { type Examples, pickExamples } from "../learning/examples.ts";
import type { Predicted } from "../learning/model.ts";
import type { Served } from "./monitored.ts";

const momentOf = (target: string, place: string, time: number): string => `${target}\n${time}\n${place}`;

/**
 * Joins what was served to the examples that have since come true, by version. An example of the same horizon is preferred,
 * for its baseline; any other has the same actual value.
 */
export function joinServed(served: Served[], known: Predicted[]): Map<string, Predicted[]> {
  const byMoment = Map.groupBy(served, ({ target, place, time }) => momentOf(target, place, time));
  const joined = new Map<string, Predicted[]>();
  const horizons = new Set(known.flatMap(({ examples }) => [...new Set(examples.horizon)]));
  for (const { targetModel, examples } of known) {
    const ownHorizons = new Set(examples.horizon);
    const [nearest, furthest] = targetModel.horizons ?? [-Infinity, Infinity];
    const matches = new Map<string, { row: number; given: Served }>();
    for (let row = 0; row < examples.count; row++) {
      const moment = momentOf(targetModel.target, examples.place[row]!, examples.time[row]!);
      for (const given of byMoment.get(moment) ?? []) {
        // Target models may share a target and differ by horizon.
        if (horizons.has(given.horizon) && !ownHorizons.has(given.horizon)) continue;
        if (given.horizon < nearest || given.horizon > furthest) continue;
        // A prediction that was logged twice counts once.
        const name = `${given.version}\n${given.horizon}\n${moment}`;
        if (!matches.has(name) || examples.horizon[row] === given.horizon) matches.set(name, { row, given });
      }
    }
    for (const [version, own] of Map.groupBy(matches.values(), ({ given }) => given.version)) {
      const column = (field: "prediction" | "lower" | "upper" | "horizon"): Float64Array =>
        Float64Array.from(own, ({ given }) => given[field]);
      const picked: Examples = {
        ...pickExamples(
          examples,
          own.map(({ row }) => row),
        ),
        horizon: column("horizon"),
      };
      const estimates = {
        point: column("prediction"),
        lower: column("lower"),
        upper: column("upper"),
        confidence: new Float64Array(own.length),
      };
      joined.set(version, [...(joined.get(version) ?? []), { targetModel, examples: picked, estimates }]);
    }
  }
  return joined;
}
