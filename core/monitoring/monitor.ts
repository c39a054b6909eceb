import { axisTimeOf, localTimeOf } from "../learning/learner.ts";
import type { History } from "../panel/history.ts";
import { shortHash } from "../panel/store-file.ts";
import { setConformalFactor } from "../registry/aliases.ts";
import type { Services } from "../registry/services.ts";
import { type ModelId, readRecord } from "../registry/versions.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import { putRows } from "../stores/parquet.ts";
import { DAY, floorTo, HOUR } from "../time/clock.ts";
import { nextConformalFactor } from "./conformal-factor.ts";
import { type DayScore, type Health, healthKey, listDays, putDays } from "./health.ts";
import type { Monitored } from "./monitored.ts";
import { scoreSpan } from "./score-span.ts";
import { findSignals } from "./signals.ts";

// Of a larger arrival only the newest days are scored. Whole weeks, for predictors that work in them.
const MOST_DAYS = 91;
const SIGNALS_KEPT = 10;

const DAY_COLUMNS = {
  day: "DATE",
  version: "VARCHAR",
  role: "VARCHAR",
  source: "VARCHAR",
  target: "VARCHAR",
  metric: "VARCHAR",
  examples: "BIGINT",
  error: "DOUBLE",
  baseline_error: "DOUBLE",
  skill: "DOUBLE",
  bias: "DOUBLE",
  coverage: "DOUBLE",
  drift: "DOUBLE",
  drift_feature: "VARCHAR",
} as const;

/** The newest day of each target that prod served. Versions are left out: each would be a metric to pay for. */
function emitLiveScores({ dataset, predictor }: ModelId, days: DayScore[], { emitMetrics }: Services): void {
  const served = days.filter(({ role }) => role === "prod").sort((a, b) => a.day.localeCompare(b.day));
  for (const { target, error, bias, coverage, skill } of new Map(served.map((day) => [day.target, day])).values()) {
    emitMetrics?.(
      { LiveError: error, LiveBias: bias, LiveCoverage: coverage, LiveSkill: skill },
      { dataset, predictor, target },
    );
  }
}

/**
 * Scores the whole days that have arrived since the last look, adapts the intervals, and raises or clears the signal.
 * True if the signal calls for a training now.
 */
export async function monitor(predictor: Monitored, history: History, services: Services): Promise<boolean> {
  const { stores, settings, models, log } = services;
  if (predictor.axis === "order") return false;
  const id = { dataset: history.dataset, predictor: predictor.name };
  await using _lease = await takeLease(stores.catalog, `monitor#${id.dataset}#${id.predictor}`);
  const health = await stores.catalog.get<Health>(healthKey(id));
  // Only whole days are scored, so an hour that completes none has nothing to look at.
  const { time, frontier } = history.watermark(predictor.axis === "instant" ? "readings" : "trips");
  const lastMidnight = floorTo(time ?? frontier ?? 0, DAY);
  const mark = shortHash(String(lastMidnight), await history.fingerprintBefore(lastMidnight));
  if (health?.looked_at === mark) return false;
  models.forgetAliases();
  const model = await models.serving(id.dataset, id.predictor);
  const validation = model && (await predictor.validation(history));
  if (!model || !validation) return false;

  const end = Math.min(lastMidnight, floorTo(localTimeOf(predictor, history, validation.end), DAY));
  const to = axisTimeOf(predictor, history, end);
  const from = Math.max(health?.through ?? model.fittedThrough, axisTimeOf(predictor, history, end - MOST_DAYS * DAY));
  const { days, serving, through } =
    from < to
      ? await scoreSpan(predictor, history, model, { from, to }, services)
      : { days: [], serving: [], through: Math.min(from, validation.end) };

  const next: Health = {
    signal: null,
    signals: [],
    retrained_at: 0,
    ...health,
    ...id,
    through,
    looked_at: mark,
  };
  if (days.length > 0) {
    const key = `${lakePaths.monitoring(id.dataset, id.predictor)}${days.map(({ day }) => day).sort()[0]}.parquet`;
    await putRows(
      stores.lake,
      history.duck,
      key,
      DAY_COLUMNS,
      days.map((day) => ({ ...day, day: Date.parse(day.day) })),
    );
    await putDays(stores.catalog, id, days);
    emitLiveScores(id, days, services);
    const record = await readRecord(stores.lake, id, model.version);
    const recent = await listDays(stores.catalog, id, 1000);
    const raised = record ? findSignals(recent, record, settings) : [];
    const newest = raised.at(-1);
    const lasts =
      newest && Date.parse(newest.until) + settings.monitoring.lastingDays * DAY > Date.parse(recent.at(-1)!.day);
    next.signal = lasts ? newest : null;
    next.signals = [...raised.reverse(), ...next.signals.filter(({ version }) => version !== model.version)].slice(
      0,
      SIGNALS_KEPT,
    );
    if (next.signal) log.warn("A model has decayed, or its inputs have drifted", { ...id, ...next.signal });
  }
  const retrain =
    days.length > 0 &&
    next.signal !== null &&
    Date.now() - next.retrained_at >= settings.monitoring.coolDownHours * HOUR;
  if (retrain) next.retrained_at = Date.now();
  await stores.catalog.put({ ...healthKey(id), ...next });
  // After the mark, so that a death between the two skips an adjustment, and never makes one twice.
  const conformalFactor = nextConformalFactor(model.conformalFactor, serving, settings.intervalLevel);
  if (conformalFactor !== model.conformalFactor)
    await setConformalFactor(stores.catalog, id, model.version, conformalFactor);
  return retrain;
}
