import type { Errors } from "../learning/scores.ts";
import type { VersionRecord } from "../registry/versions.ts";
import type { Settings } from "../settings/settings.ts";
import type { DayScore, Signal } from "./health.ts";

// A day with fewer examples says too little either way.
const FEWEST_EXAMPLES = 30;

/** What validation led us to expect of a target: the mean over its windows, by their examples. */
function expectedOf(
  { heads: targetModels, gate }: VersionRecord,
  target: string,
  score: keyof Errors,
): number | undefined {
  const own = targetModels.filter((targetModel) => targetModel.target === target);
  // A ratio such as WAPE cannot be pooled over target models from their scores alone, but the gate pooled its own window.
  if (own.length !== 1) return gate.scores[target]?.[score] ?? undefined;
  const windows = own[0]!.windows.map(({ scores }) => scores).filter((scores) => scores[score] !== null);
  const examples = windows.reduce((sum, scores) => sum + scores.cases, 0);
  return examples === 0
    ? undefined
    : windows.reduce((sum, scores) => sum + (scores[score]! * scores.cases) / examples, 0);
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The stretches in which one version was worse than it should be, or saw other inputs, for days on end. Oldest first. */
export function findSignals(days: DayScore[], record: VersionRecord, { monitoring }: Settings): Signal[] {
  const own = days.filter(({ version, cases: examples }) => version === record.version && examples >= FEWEST_EXAMPLES);
  const signals: Signal[] = [];
  for (const [target, series] of Map.groupBy(own, (day) => day.target)) {
    const expected = expectedOf(record, target, series[0]!.metric);
    // A model of the median runs low on skewed values, and always did.
    const usualBias = expectedOf(record, target, "bias") ?? 0;
    const tests = [
      {
        drift: false,
        holds: (day: DayScore) => expected !== undefined && (day.error ?? 0) > monitoring.decayRatio * expected,
        say: (run: DayScore[]) =>
          `${run[0]!.metric.toUpperCase()} ${mean(run.map((day) => day.error!)).toFixed(2)}, against ${expected!.toFixed(2)} in validation`,
      },
      ...[-1, 1].map((sign) => ({
        drift: false,
        holds: (day: DayScore) =>
          sign * ((day.bias ?? 0) - usualBias) > monitoring.biasPercent &&
          sign * (day.bias ?? 0) > monitoring.biasPercent,
        say: (run: DayScore[]) =>
          `predictions ${Math.abs(mean(run.map((day) => day.bias!))).toFixed(0)}% too ${sign < 0 ? "low" : "high"}`,
      })),
      {
        drift: true,
        holds: (day: DayScore) => (day.drift ?? 0) > monitoring.driftIndex,
        say: (run: DayScore[]) =>
          `${run.at(-1)!.drift_feature} has drifted (stability index ${mean(run.map((day) => day.drift!)).toFixed(2)})`,
      },
    ];
    for (const { drift, holds, say } of tests) {
      for (const run of runsWhere(series, holds).filter(({ length }) => length >= monitoring.lastingDays)) {
        signals.push({
          version: record.version,
          since: run[0]!.day,
          until: run.at(-1)!.day,
          decayed: !drift,
          drifted: drift,
          detail: `${target}: ${say(run)}`,
        });
      }
    }
  }
  return mergeOverlapping(signals);
}

function runsWhere(series: DayScore[], holds: (day: DayScore) => boolean): DayScore[][] {
  const runs: DayScore[][] = [[]];
  for (const day of series) {
    if (holds(day)) runs.at(-1)!.push(day);
    else runs.push([]);
  }
  return runs;
}

function mergeOverlapping(signals: Signal[]): Signal[] {
  const merged: Signal[] = [];
  for (const signal of signals.sort((a, b) => a.since.localeCompare(b.since))) {
    const last = merged.at(-1);
    if (!last || signal.since > last.until) merged.push(signal);
    else {
      last.until = [last.until, signal.until].sort()[1]!;
      last.decayed ||= signal.decayed;
      last.drifted ||= signal.drifted;
      last.detail += `; ${signal.detail}`;
    }
  }
  return merged;
}
