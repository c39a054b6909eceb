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
  for (const feature of declared.features) features.push(...feature.values(past, at));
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

/** A sample of the span's steps and the band's horizons, weighted to make up for each example's chance. */
export function trainingExamples(task: Task, span: Span, pooled: boolean): Examples {
  const { frame, band, target, declared } = task;
  const { timeline } = frame;
  const sampling = declared.sampling ?? COUNT_SAMPLING;
  const series = seriesOf(task, pooled);
  const width = band.last - band.first + 1;
  const draws = Math.min(sampling.draws, width);
  const edge = (draw: number): number => band.first + Math.floor((draw * width) / draws);
  let expected = 0;
  const slots = knownSteps(task, span).flatMap((at) => {
    // Judged from the furthest origin, which all of the step's examples have seen.
    const panel = viewOf(task, Math.max(-1, shift(timeline, at, -band.last)));
    const chances = series.map((each) => sampling.chance(panel.of(target, each), at));
    expected += draws * chances.reduce((sum, chance) => sum + chance, 0);
    return Array.from({ length: draws }, (_, draw) => {
      return { at, draw, horizons: { first: edge(draw), last: edge(draw + 1) - 1 }, chances };
    });
  });
  const factor = Math.min(sampling.fillsUp ? Infinity : 1, sampling.most(pooled) / Math.max(1, expected));

  const examples = collectExamples(featureNames(declared));
  for (const { at, draw, horizons, chances } of slots) {
    series.forEach((each, column) => {
      const chance = Math.min(1, chances[column]! * factor);
      if (chance === 0) return;
      const lot = lotOf(frame.series[each]!.place, timeline.time[at]!, draw) / chance;
      if (!(lot < 1)) return;
      const horizon = horizonOf(horizons, lot);
      const origin = shift(timeline, at, -horizon);
      const next = frame.known[origin] && exampleOf(task, viewOf(task, origin).of(target, each), at, horizon);
      if (next) examples.add({ ...next, weight: (sampling.weight(next) * Math.min(1, factor)) / chance });
    });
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
