import type { Errors } from "../learning/scores.ts";
import type { VersionRecord } from "../registry/versions.ts";
import type { Settings } from "../settings/settings.ts";
import type { DayScore, Signal } from "./health.ts";
import { type ServedDay, servedDays } from "./served-days.ts";

// A day with fewer examples says too little either way.
const FEWEST_EXAMPLES = 30;

/** What validation led us to expect of a target: the mean over its windows, by their examples. */
function expectedOf(
  { target_models: targetModels, gate }: VersionRecord,
  target: string,
  score: keyof Errors,
): number | undefined {
  const own = targetModels.filter((targetModel) => targetModel.target === target);
  // A ratio such as WAPE cannot be pooled over target models from their scores alone, but the gate pooled its own window.
  if (own.length !== 1) return gate.scores[target]?.[score] ?? undefined;
  const windows = own[0]!.windows.map(({ scores }) => scores).filter((scores) => scores[score] !== null);
  const examples = windows.reduce((sum, scores) => sum + scores.examples, 0);
  return examples === 0
    ? undefined
    : windows.reduce((sum, scores) => sum + (scores[score]! * scores.examples) / examples, 0);
}

export const validatedOf = (
  record: VersionRecord,
  target: string,
  metric: DayScore["metric"],
): DayScore["validated"] => ({
  error: expectedOf(record, target, metric),
  bias: expectedOf(record, target, "bias"),
});

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The stretches in which the predictor was worse than it should be, or saw other inputs, for days on end. Oldest first. */
export function findSignals(days: DayScore[], serving: VersionRecord, { monitoring }: Settings): Signal[] {
  const signals: Signal[] = [];
  for (const [target, own] of Map.groupBy(days, (day) => day.target)) {
    const series = servedDays(own, validatedOf(serving, target, own[0]!.metric)).filter(
      ({ examples }) => examples >= FEWEST_EXAMPLES,
    );
    const tests = [
      {
        drift: false,
        holds: (day: ServedDay) => day.error > monitoring.decayRatio * day.validatedError,
        say: (run: ServedDay[]) =>
          `${own[0]!.metric.toUpperCase()} ${mean(run.map((day) => day.error)).toFixed(2)}, against ${mean(run.map((day) => day.validatedError)).toFixed(2)} in validation`,
      },
      // Each retraining's validation sees some of a slow decay, and so comes to expect it.
      {
        drift: false,
        holds: (day: ServedDay) => day.wape > monitoring.decayRatio * day.longRunWape,
        say: (run: ServedDay[]) =>
          `WAPE ${mean(run.map((day) => day.wape)).toFixed(2)}, against ${run[0]!.longRunWape.toFixed(2)} in earlier months`,
      },
      // A model of the median runs low on skewed values, and always did.
      ...[-1, 1].map((sign) => ({
        drift: false,
        holds: (day: ServedDay) =>
          sign * (day.bias - (day.validatedBias || 0)) > monitoring.biasPercent &&
          sign * day.bias > monitoring.biasPercent,
        say: (run: ServedDay[]) =>
          `predictions ${Math.abs(mean(run.map((day) => day.bias))).toFixed(0)}% too ${sign < 0 ? "low" : "high"}`,
      })),
      {
        drift: true,
        holds: (day: ServedDay) => day.drift > monitoring.driftIndex,
        say: (run: ServedDay[]) =>
          `${run.at(-1)!.driftFeature} has drifted (stability index ${mean(run.map((day) => day.drift)).toFixed(2)})`,
      },
    ];
    for (const { drift, holds, say } of tests) {
      for (const run of runsWhere(series, holds).filter(({ length }) => length >= monitoring.lastingDays)) {
        signals.push({
          version: run.at(-1)!.version,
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

function runsWhere(series: ServedDay[], holds: (day: ServedDay) => boolean): ServedDay[][] {
  const runs: ServedDay[][] = [[]];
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
      if (signal.until > last.until) Object.assign(last, { until: signal.until, version: signal.version });
      last.decayed ||= signal.decayed;
      last.drifted ||= signal.drifted;
      last.detail += `; ${signal.detail}`;
    }
  }
  return merged;
}
