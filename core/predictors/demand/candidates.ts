import type { Candidate, Ensemble } from "../../learning/model.ts";
import { lightgbm } from "../../series/counts.ts";
import type { Band } from "../../series/declaration.ts";
import { HOUR } from "../../time/clock.ts";
import { RATIOS } from "./features.ts";

export const CANDIDATES: Candidate[] = [
  lightgbm({ objective: "poisson" }),
  {
    name: "linear",
    family: "linear",
    parameters: { alpha: 10 },
    features: [...RATIOS.flatMap(({ names }) => names), "holiday"],
  },
  {
    name: "forest",
    family: "forest",
    parameters: { n_estimators: 30, max_depth: 10, min_samples_leaf: 20, max_features: 0.3, max_samples: 0.5 },
    maxExamples: 30_000,
  },
];

export const ENSEMBLES: Ensemble[] = [{ lightgbm: 0.6, linear: 0.4 }, ...CANDIDATES.map(({ name }) => ({ [name]: 1 }))];

/** A Huber loss shrugs off surges that nothing foretold, and so runs a little low: too low, further ahead. */
const WITH_ROBUST: Pick<Band, "candidates" | "ensembles"> = {
  candidates: [...CANDIDATES, lightgbm({ objective: "huber", alpha: 0.15, learning_rate: 0.2 }, "lightgbm_huber")],
  ensembles: [
    ...ENSEMBLES,
    { lightgbm_huber: 0.65, linear: 0.35 },
    { lightgbm_huber: 0.35, lightgbm: 0.3, linear: 0.35 },
  ],
};

/** The last hour says much about the next and little about tomorrow: one model for all horizons blurs the two. */
export function bandsOf(step: number): Band[] {
  const steps = (hours: number): number => Math.floor((hours * HOUR) / step);
  const band = (name: string, after: number, last: number, scored: number): Band => ({
    name,
    first: steps(after) + 1,
    last: steps(last),
    scored: Math.max(1, steps(scored)),
  });
  return [
    { ...band("next-hour", 0, 1, 1), ...WITH_ROBUST },
    band("soon", 1, 4, 3),
    band("later", 4, 24, 24),
    band("days-ahead", 24, Infinity, 168),
  ];
}
