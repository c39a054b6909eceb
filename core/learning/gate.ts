import type { Settings } from "../settings/settings.ts";
import { type Check, FEWEST_EXAMPLES, notWorse } from "./checks.ts";
import type { FitReport } from "./fit-report.ts";
import type { Predicted, TargetModel } from "./model.ts";
import { fairScores, type Probes, refitChecks } from "./refit-checks.ts";
import { byTarget, type Errors, errorOf, type Keep, type Scores, scoresOf } from "./scores.ts";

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

/**
 * A change in the world within the window, such as a new tariff, breaks the champion's intervals and the validation fit's alike.
 * The refit has learnt the change, so to refuse it would keep the model that is most out of date. Yet one of the
 * challenger's two fits must still reach a floor, twice the slack under the level.
 */
function soundCoverage(
  target: string,
  { judged, coverage }: Scores,
  duel: { version: string; ours: Scores; theirs: Scores } | undefined,
  refit: Scores | undefined,
  levelPercent: number,
  slackPercent: number,
): Check[] {
  if (judged < FEWEST_EXAMPLES || coverage === null) return [];
  const least = levelPercent - slackPercent;
  const floor = least - slackPercent;
  const coverageOf = (scores: Scores | undefined): number | undefined =>
    scores && scores.judged >= FEWEST_EXAMPLES ? scores.coverage! : undefined;
  const [theirs, refitted] = [coverageOf(duel?.theirs), coverageOf(refit)];
  const covers = `${target}: intervals cover ${coverage.toFixed(1)}%`;
  if (coverage >= least || (theirs === undefined ? refitted === undefined : theirs >= least))
    return [{ check: "coverage", passed: coverage >= least, detail: `${covers}, with ${least.toFixed(0)}% required` }];
  const both = refitted === undefined ? covers : `${covers}, and the refit's ${refitted.toFixed(1)}%`;
  if (theirs === undefined) {
    const detail = `${both}, with ${floor.toFixed(0)}% and ${least.toFixed(0)}% required`;
    return [{ check: "coverage", passed: coverage >= floor && refitted! >= least, detail }];
  }
  const passed = duel!.ours.coverage! >= theirs - slackPercent && Math.max(coverage, refitted ?? 0) >= floor;
  const detail = `${both}, where those of ${duel!.version} fell to ${theirs.toFixed(1)}% and the floor is ${floor.toFixed(0)}%`;
  return [{ check: "coverage", passed, detail }];
}

const MOST_TIMES_BASELINE = 2;

/**
 * With no champion, a refusal serves the baseline. In a few calm weeks that can win by luck, so a model that has clearly
 * beaten it over all the validation windows may lose in the last, short of twice its error.
 */
function withAllWindows(check: Check, { mae, baseline }: Scores, reports: FitReport[], margin: number): Check {
  if (check.passed || mae! > MOST_TIMES_BASELINE * baseline.mae!) return check;
  const windows = reports.flatMap((report) => report.windows.map(({ scores }) => scores));
  const total = (errors: (scores: Scores) => Errors): number =>
    windows.reduce((sum, scores) => sum + scores.examples * (errors(scores).mae ?? 0), 0);
  const share = total((scores) => scores) / total((scores) => scores.baseline);
  if (!(share <= 1 - margin)) return check;
  const detail = `${check.detail}, but ${(100 * (1 - share)).toFixed(0)}% under it over all the validation windows`;
  return { ...check, passed: true, detail };
}

/** Judges a challenger: its validation fit on a window that it never saw, and its refit on the probes. */
export function judge(
  reports: FitReport[],
  challenger: Predicted[],
  championScore: ChampionScore | undefined,
  settings: Settings,
  probes?: Probes,
): Verdict {
  const { gate, intervalLevel } = settings;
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
    const ownReports = reports.filter((report) => report.target === target);
    for (const check of notWorse("baseline", target, metric, own, own.baseline, "the baseline", gate.margin))
      checks.push(championScore ? check : withAllWindows(check, own, ownReports, gate.margin));
    const unseen: Keep = ({ targetModel, examples }, row) =>
      targetModel.target === target && examples.time[row]! >= championScore!.unseenFrom;
    const duel = championScore && {
      version: championScore.version,
      ours: scoresOf(predicted, intervalLevel, unseen),
      theirs: scoresOf(championScore.predicted, intervalLevel, unseen),
    };
    if (duel) checks.push(...notWorse("champion", target, metric, duel.ours, duel.theirs, duel.version, gate.margin));
    const refit = probes && fairScores(probes, "refit", target, intervalLevel);
    const [level, slack] = [100 * intervalLevel, 100 * gate.coverageSlack];
    // A validation fit from before a new tariff says nothing of the intervals that will serve.
    if (probes?.changeLearnt && refit!.judged >= FEWEST_EXAMPLES)
      checks.push(...soundCoverage(`${target}, refitted`, refit!, undefined, undefined, level, slack));
    else checks.push(...soundCoverage(target, own, duel, refit, level, slack));
    const outclassed =
      duel !== undefined &&
      duel.ours.examples >= FEWEST_EXAMPLES &&
      errorOf(duel.theirs, metric)! > (1 + gate.disagreement) * errorOf(duel.ours, metric)!;
    if (probes) checks.push(...refitChecks(target, probes, outclassed, settings));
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
