import { collectExamples, type Example, type Examples, madeFrom } from "../learning/examples.ts";
import { ceilTo, HOUR, type Span } from "../time/clock.ts";
import { COUNT_SAMPLING, multipleOfProfile } from "./counts.ts";
import type { Band, SeriesDeclaration } from "./declaration.ts";
import { type Adjustment, type Frame, ORDINARY } from "./frame.ts";
import { inHorizonUnits } from "./layout.ts";
import { horizonOf, lotOf } from "./sampler.ts";
import { shift } from "./timeline.ts";
import type { PanelView, SeriesView } from "./view.ts";

/** What one target model predicts. */
export interface Task {
  declared: SeriesDeclaration;
  frame: Frame;
  part: string;
  target: string;
  band: Band;
}

export const featureNames = ({ features }: SeriesDeclaration): string[] => features.flatMap(({ names }) => names);

const seriesOf = ({ frame, part }: Task, pooled = false): number[] =>
  frame.series.flatMap(({ group = part }, at) => (pooled || group === part ? [at] : []));

/** Up to here, a model does better to see a shock as it is. */
const NEAR = 4 * HOUR;

const adjustmentOf = ({ frame, band }: Task, origin: number): Adjustment | undefined =>
  frame.adjustments?.from(origin, band.last * frame.timeline.step <= NEAR ? "near" : "far");

const viewOf = (task: Task, origin: number): PanelView => task.frame.viewAt(origin, adjustmentOf(task, origin));

/** The one place where an example is made, for training, backtests and service. Undefined where nothing was known. */
function exampleOf(task: Task, past: SeriesView, at: number, horizon: number): Example | undefined {
  if (past.origin < 0) return undefined;
  const [{ declared, frame, target }, adjustment] = [task, adjustmentOf(task, past.origin)];
  // The baseline stays simple, so that validation and the gate judge the adjustment too.
  const baseline = declared.baseline(
    adjustment?.divisors ? frame.viewAt(past.origin).of(target, past.series) : past,
    at,
  );
  if (Number.isNaN(baseline)) return undefined;
  const { factor, uncertainty, effect, cause } = adjustment?.outlook(past.series, past.origin, at) ?? ORDINARY;
  const { time, exposure, step } = frame.timeline;
  const scaling = (declared.scaling ?? multipleOfProfile)(past, at);
  const { offset = 0, scale = 1, weight, stratum } = scaling;
  const features: number[] = [];
  for (const feature of declared.features) {
    const values = feature.values(past, at);
    for (let column = 0; column < values.length; column++) features.push(values[column]!);
  }
  return {
    features,
    place: frame.series[past.series]!.place,
    time: time[at]!,
    horizon: inHorizonUnits(declared, step, horizon),
    actual: frame.actual(target, past.series, at),
    baseline: baseline * exposure[at]!,
    offset: offset * factor * exposure[at]!,
    scale: scale * factor * exposure[at]!,
    weight,
    stratum,
    uncertainty: scaling.uncertainty ? Math.hypot(uncertainty, scaling.uncertainty) : uncertainty,
    effect,
    cause,
  };
}

function toPredict(task: Task, examples: Examples): Examples {
  madeFrom.set(examples, task);
  return examples;
}

function knownSteps({ frame, target }: Task, { from, to }: Span): number[] {
  const { time, step } = frame.timeline;
  return [...time.keys()].filter(
    (at) =>
      time[at]! >= from && time[at]! + step <= to && frame.series[0] && !Number.isNaN(frame.actual(target, 0, at)),
  );
}

/** Each step of the span that falls in a whole window, or in any, with its horizon. Windows take the leads in turn. */
function windowHorizons({ frame, band }: Task, span: Span, unfinished: boolean): (at: number) => number | undefined {
  const { time, step } = frame.timeline;
  const { first, last, window = 1 } = band;
  const start = ceilTo(Math.max(span.from, 0), step);
  const end = Math.min(span.to, time[frame.newest]! + step);
  const leads = Math.ceil((last - first + 1) / window);
  return (at) => {
    const steps = (time[at]! - start) / step;
    const number = Math.floor(steps / window);
    if (!unfinished && start + (number + 1) * window * step > end) return undefined;
    return Math.min(first + (number % leads) * window, last - window + 1) + (steps % window);
  };
}

/** Every series and known step of the span, just as it would be served; or about `enough`, drawn evenly. */
export function scoredExamples(task: Task, span: Span, enough = Infinity, unfinished = false): Examples {
  const { frame, band, target } = task;
  const [series, steps] = [seriesOf(task), knownSteps(task, span)];
  const all = series.length * steps.length;
  // A window's series are kept together, since their totals are calibrated too.
  const share = band.window ? 1 : Math.min(1, enough / all);
  const fixedHorizon = band.window ? windowHorizons(task, span, unfinished) : () => band.scored;
  const examples = collectExamples(featureNames(task.declared), Math.min(all, Math.ceil(1.05 * share * all)));
  for (const at of steps) {
    const fixed = fixedHorizon(at);
    if (band.window && fixed === undefined) continue;
    const panel = fixed === undefined ? undefined : viewOf(task, shift(frame.timeline, at, -fixed));
    for (const each of series) {
      const lot = lotOf(frame.series[each]!.place, frame.timeline.time[at]!);
      if (lot >= share) continue;
      const horizon = fixed ?? horizonOf(band, lot / share);
      const past = (panel ?? viewOf(task, shift(frame.timeline, at, -horizon))).of(target, each);
      const next = exampleOf(task, past, at, horizon);
      if (next) examples.add(next);
    }
  }
  return toPredict(task, examples.done());
}

const drawnBefore = new WeakMap<Frame, Map<string, Map<number, Example>>>();

/** With an expanding window, every cut-off and every pool draws again from one frame, and mostly the same examples. */
function drawnFrom({ frame, target, band }: Task): Map<number, Example> {
  const own = drawnBefore.get(frame) ?? drawnBefore.set(frame, new Map()).get(frame)!;
  const name = `${target} ${band.first} ${band.last}`;
  return own.get(name) ?? own.set(name, new Map()).get(name)!;
}

/** A sample of the span's steps and the band's horizons, weighted to make up for each example's chance. */
export function trainingExamples(task: Task, span: Span, pooled: boolean): Examples {
  const { frame, band, target, declared } = task;
  const { timeline } = frame;
  const sampling = declared.sampling ?? COUNT_SAMPLING;
  const series = seriesOf(task, pooled);
  const width = band.last - band.first + 1;
  const draws = Math.min(sampling.draws, width);
  const edge = (draw: number): number => band.first + Math.floor((draw * width) / draws);
  const known = declared.since ? drawnFrom(task) : undefined;
  let expected = 0;
  const slots = knownSteps(task, span).map((at) => {
    // Judged from the furthest origin, which all of the step's examples have seen.
    const panel = viewOf(task, Math.max(-1, shift(timeline, at, -band.last)));
    const chances = new Float64Array(series.length);
    let sum = 0;
    for (let column = 0; column < series.length; column++)
      sum += chances[column] = sampling.chance(panel.of(target, series[column]!), at);
    expected += draws * sum;
    return { at, chances };
  });
  const factor = Math.min(sampling.fillsUp ? Infinity : 1, sampling.most(pooled) / Math.max(1, expected));

  const examples = collectExamples(featureNames(declared));
  for (const { at, chances } of slots) {
    for (let draw = 0; draw < draws; draw++) {
      const horizons = { first: edge(draw), last: edge(draw + 1) - 1 };
      for (let column = 0; column < series.length; column++) {
        const [each, chance] = [series[column]!, Math.min(1, chances[column]! * factor)];
        if (chance === 0) continue;
        const lot = lotOf(frame.series[each]!.place, timeline.time[at]!, draw) / chance;
        if (!(lot < 1)) continue;
        const horizon = horizonOf(horizons, lot);
        const origin = shift(timeline, at, -horizon);
        if (!frame.known[origin]) continue;
        const key = (at * frame.series.length + each) * width + horizon - band.first;
        const next = known?.get(key) ?? exampleOf(task, viewOf(task, origin).of(target, each), at, horizon);
        if (!next) continue;
        known?.set(key, next);
        examples.add(next, (sampling.weight(next) * Math.min(1, factor)) / chance);
      }
    }
  }
  const drawn = examples.done();
  if (!sampling.normalised) return drawn;
  const meanWeight = drawn.weight.reduce((sum, weight) => sum + weight, 0) / drawn.count;
  return { ...drawn, weight: drawn.weight.map((weight) => weight / meanWeight) };
}

/** Every series at each of the band's horizons from the newest complete step, series after series. */
export function comingExamples(task: Task): Examples {
  const { frame, band, target } = task;
  const steps = Array.from({ length: band.last - band.first + 1 }, (_, at) =>
    shift(frame.timeline, frame.newest, band.first + at),
  );
  const [series, panel] = [seriesOf(task), viewOf(task, frame.newest)];
  const examples = collectExamples(featureNames(task.declared), series.length * steps.length);
  for (const each of series) {
    const past = panel.of(target, each);
    steps.forEach((at, ahead) => {
      const next = exampleOf(task, past, at, band.first + ahead);
      if (next) examples.add(next);
    });
  }
  return toPredict(task, examples.done());
}
