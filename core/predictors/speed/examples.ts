import { collectExamples, type Examples } from "../../learning/examples.ts";
import type { Batch, ExampleRequest } from "../../learning/learner.ts";
import type { History } from "../../panel/history.ts";
import { DAY, floorTo, MINUTE, type Span } from "../../time/clock.ts";
import { covariatesAround, covariateValues } from "./covariates.ts";
import { examplesAt, FEATURES, featuresFor } from "./features.ts";
import { readingsPerStep, sampledIdsOf } from "./reading-step.ts";
import { daysOf, type Profile, profileOf, type SensorDay } from "./seasonal-profile.ts";
import { readingAt, type Series, seriesOf } from "./series.ts";
import { type Network, networkOf, type Sensor, type SpeedStatistics } from "./statistics.ts";
import { targetOf } from "./target-models.ts";
import { addPoint, STEP, type Steps, trackOf } from "./track.ts";
import { trainingWindow } from "./training-window.ts";

const MOST_TO_FIT = 900_000;
const SCORED_AT_ONCE = 200_000;
/** How far before a span its first targets may look for a reading to be predicted from. */
const LONGEST_SILENCE = 7 * DAY;
/**
 * One example in this many is shown without the last hour, and one also without curves, as a new sensor's would be. One
 * is shown without covariates, as when their feed has stopped.
 */
const COLD_ONE_IN = 100;
/** A sensor's curves are drawn again every day at first, when each day adds much, and then every week. */
const DAILY_FOR = 14;

/** How far from its target time the reading that answers an example may lie. */
export const FURTHEST_ANSWER = 20 * MINUTE;

/** A prediction that can be checked: made at `origin` from reading `from`, and answered by reading `to`. */
interface Pair {
  origin: number;
  from: number;
  to: number;
}

/**
 * Each reading with the one nearest its target time. A target whose origin fell in a silence is predicted from the last
 * reading before that, so that a backtest leaves no hard target out.
 */
function* pairsOf({ timestamp }: Series, horizon: number): Generator<Pair> {
  const gaps = timestamp
    .subarray(1)
    .map((time, at) => time - timestamp[at]!)
    .sort();
  const reach = Math.min(horizon / 3, FURTHEST_ANSWER, Math.max(STEP, gaps[gaps.length >> 1] ?? 0) / 2);
  let [to, unanswered] = [0, 0];
  for (let from = 0; from < timestamp.length; from++) {
    const origin = timestamp[from]!;
    const target = origin + horizon;
    while (to + 1 < timestamp.length && timestamp[to + 1]! - target <= target - timestamp[to]!) to++;
    if (Math.abs(timestamp[to]! - target) <= reach) yield { origin, from, to };
    const silentUntil = (timestamp[from + 1] ?? Infinity) + horizon - reach;
    for (; timestamp[unanswered]! < silentUntil; unanswered++) {
      if (timestamp[unanswered]! > target + reach)
        yield { origin: timestamp[unanswered]! - horizon, from, to: unanswered };
    }
  }
}

/** A sensor as it was known on a day, from earlier days alone. */
async function earlierSensor(history: History, series: Series, network: Network): Promise<(origin: number) => Sensor> {
  const { sensorId } = series;
  const drawn = await history.cached(`speed curves ${sensorId}`, async () => new Map<number, Profile>());
  const days: SensorDay[] = daysOf(series, network);
  let [today, passed, sensor] = [Number.NaN, 0, network.withProfile(sensorId, undefined)];
  return (origin) => {
    const midnight = floorTo(network.clock.toLocal(origin), DAY);
    if (midnight === today) return sensor;
    today = midnight;
    while (days[passed] && days[passed]!.midnight < midnight) passed++;
    const count = passed < DAILY_FOR ? passed : floorTo(passed, 7);
    if (!drawn.has(count)) drawn.set(count, profileOf(days.slice(0, count)));
    sensor = network.withProfile(sensorId, drawn.get(count));
    return sensor;
  };
}

/** The sample's readings, in order of id: for a fit all that its profiles need, and otherwise those near the span. */
async function seriesFor(history: History, span: Span, fitting: boolean, batch: Batch | undefined): Promise<Series[]> {
  const { clock } = history;
  const start = floorTo(clock.toLocal(span.from), DAY) - LONGEST_SILENCE;
  const from = fitting ? Math.min(start, (await trainingWindow(history)).since) : start;
  const to = fitting || span.to === Infinity ? Infinity : clock.toLocal(span.to) + DAY;
  const ids = (await sampledIdsOf(history)).sort();
  if (!batch)
    return history.cached(`speed series ${from} ${to}`, () => Array.fromAsync(seriesOf(history, ids, { from, to })));
  const edge = (index: number): number => Math.floor((ids.length * index) / batch.count);
  return Array.fromAsync(seriesOf(history, ids.slice(edge(batch.index), edge(batch.index + 1)), { from, to }));
}

export async function batchesToScore(history: History, { from, to }: Span): Promise<number> {
  const sensors = (await sampledIdsOf(history)).length;
  return Math.min(
    sensors,
    Math.ceil((sensors * (await readingsPerStep(history)) * (to - from)) / STEP / SCORED_AT_ONCE),
  );
}

export async function speedExamples(
  history: History,
  { targetModel, statistics, span, purpose, enough = Infinity, batch, thinned }: ExampleRequest<SpeedStatistics>,
): Promise<Examples> {
  const horizon = statistics.horizonsMinutes.find((each) => targetOf(each) === targetModel.name);
  // A version that was fitted before the feed changed its step.
  if (horizon === undefined) return collectExamples(FEATURES).done();
  const network = networkOf(statistics);
  const fitting = purpose === "fit";
  const all = await seriesFor(history, span, fitting, batch);
  const inSpan = (time: number): boolean => time >= span.from && time < span.to;
  const readings = all.reduce((sum, { timestamp }) => sum + timestamp.filter(inSpan).length, 0);
  const share = Math.min(1, (fitting ? MOST_TO_FIT : enough) / readings);
  const shareAt = (time: number): number => (thinned && time < thinned.before ? share * thinned.share : share);
  const wanted = all.reduce(
    (sum, { timestamp }) => timestamp.filter(inSpan).reduce((own, time) => own + shareAt(time), sum),
    0,
  );
  const examples = collectExamples(featuresFor(statistics), Math.ceil(wanted * 1.02));
  const known = statistics.covariates ? await covariatesAround(history, span.from, span.to) : [];
  const [covariates, withoutAny] = [known, []].map((each) =>
    covariateValues(statistics.covariates, each, network.clock),
  );
  let seen = 0;

  for (const series of all) {
    const sensorAt = fitting ? await earlierSensor(history, series, network) : () => network.sensor(series.sensorId);
    const steps: Steps = new Map();
    let added = 0;
    for (const { origin, from, to } of pairsOf(series, horizon * MINUTE)) {
      if (!inSpan(origin + horizon * MINUTE) || (fitting && series.timestamp[to]! >= span.to)) continue;
      // Multiples of the golden ratio fall evenly, and never in step with the clock.
      if ((++seen * 0.6180339887) % 1 >= shareAt(origin + horizon * MINUTE)) continue;
      for (; added < from; added++) addPoint(steps, [series.timestamp[added]!, series.speedMph[added]!]);
      const reading = readingAt(series, from);
      const cold = fitting ? seen % COLD_ONE_IN : Infinity;
      const track = trackOf(cold <= 1 ? new Map() : steps, reading);
      const sensor = cold === 0 ? network.withProfile(series.sensorId, undefined) : sensorAt(origin);
      const next = examplesAt(
        { reading, track, origin },
        sensor,
        network,
        cold === 2 ? withoutAny : covariates,
      )(horizon);
      next.actual = series.speedMph[to]!;
      examples.add(next);
    }
  }
  return examples.done();
}
