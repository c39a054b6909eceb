import type { Settings } from "../settings/settings.ts";
import type { FitReport } from "./fit-report.ts";
import type { Predicted, TargetModel } from "./model.ts";
import { byTarget, type Errors, errorOf, type Keep, type Scores, scoresOf } from "./scores.ts";

export interface Check {
  check: "export" | "baseline" | "champion" | "coverage";
  passed: boolean;
  detail: string;
}

export interface Verdict {
  passed: boolean;
  checks: Check[];
  /** By target, on the gate's window. */
  scores: Record<string, Scores & { metric: TargetModel["metric"] }>;
}

/** The champion's predictions of the gate's window, and where in it the part that it has never seen begins. */
export interface ChampionScore {
  version: string;
  predicted: Predicted[];
  unseenFrom: number;
}

const EXPORT_TOLERANCE = 0.001;
// A handful of examples can neither condemn a model nor clear it.
const FEWEST_EXAMPLES = 30;

function notWorse(
  check: Check["check"],
  target: string,
  metric: TargetModel["metric"],
  own: Scores,
  other: Errors,
  name: string,
  margin: number,
): Check[] {
  const [ours, theirs] = [errorOf(own, metric), errorOf(other, metric)];
  if (own.cases < FEWEST_EXAMPLES || ours === null || theirs === null) return [];
  const shown = (errors: Errors): string => (errors[metric] ?? errors.mae ?? 0).toFixed(2);
  const detail = `${target}: ${metric.toUpperCase()} ${shown(own)} against ${shown(other)} for ${name}, with ${100 * margin}% allowed`;
  return [{ check, passed: ours <= theirs * (1 + margin) + 1e-9, detail }];
}

/**
 * A change in the world within the window, such as a new tariff, breaks the champion's intervals and the validation fit's alike.
 * The challenger itself has learnt the change, so to refuse it would keep the model that is most out of date.
 */
function soundCoverage(
  target: string,
  { judged, coverage }: Scores,
  duel: { version: string; ours: Scores; theirs: Scores } | undefined,
  levelPercent: number,
  slackPercent: number,
): Check[] {
  if (judged < FEWEST_EXAMPLES || coverage === null) return [];
  const least = levelPercent - slackPercent;
  const theirs = duel && duel.theirs.judged >= FEWEST_EXAMPLES ? (duel.theirs.coverage ?? 100) : 100;
  const covers = `${target}: intervals cover ${coverage.toFixed(1)}%`;
  if (coverage >= least || theirs >= least)
    return [{ check: "coverage", passed: coverage >= least, detail: `${covers}, with ${least.toFixed(0)}% required` }];
  const detail = `${covers}, where those of ${duel!.version} fell to ${theirs.toFixed(1)}%`;
  return [{ check: "coverage", passed: duel!.ours.coverage! >= theirs - slackPercent, detail }];
}

/** Judges a challenger by its predictions of a window that it never saw. */
export function judge(
  reports: FitReport[],
  challenger: Predicted[],
  championScore: ChampionScore | undefined,
  { gate, intervalLevel }: Settings,
): Verdict {
  const gap = Math.max(0, ...reports.map((report) => report.export_error));
  const checks: Check[] = [
    {
      check: "export",
      passed: gap <= EXPORT_TOLERANCE,
      detail: `the export is within ${gap.toPrecision(2)} of the trainer, with ${EXPORT_TOLERANCE} allowed`,
    },
  ];
  const scores: Verdict["scores"] = {};
  for (const [target, predicted] of byTarget(challenger)) {
    const { metric } = predicted[0]!.targetModel;
    const own = scoresOf(predicted, intervalLevel);
    scores[target] = { ...own, metric };
    checks.push(...notWorse("baseline", target, metric, own, own.baseline, "the baseline", gate.margin));
    const unseen: Keep = ({ targetModel, examples }, row) =>
      targetModel.target === target && examples.time[row]! >= championScore!.unseenFrom;
    const duel = championScore && {
      version: championScore.version,
      ours: scoresOf(predicted, intervalLevel, unseen),
      theirs: scoresOf(championScore.predicted, intervalLevel, unseen),
    };
    if (duel) checks.push(...notWorse("champion", target, metric, duel.ours, duel.theirs, duel.version, gate.margin));
    checks.push(...soundCoverage(target, own, duel, 100 * intervalLevel, 100 * gate.coverageSlack));
  }
  return { passed: checks.every(({ passed }) => passed), checks, scores };
}

export const reasonsOf = ({ checks }: Pick<Verdict, "checks">): string =>
  checks
    .filter(({ passed }) => !passed)
    .map(({ detail }) => detail)
    .join("; ");

export const refusalNotice = (verdict: Verdict): string =>
  `The simple baseline serves, because the gate refused the model (${reasonsOf(verdict)}).`;
