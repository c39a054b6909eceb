import { isSum, isZeroIfAbsent, type Measure } from "../kinds/measure.ts";
import { shift, type Timeline } from "./timeline.ts";
import { type Track, trackOf, withOpenings } from "./track.ts";
import { PanelView, type SeriesInfo, type Source } from "./view.ts";

/** What stands between an ordinary step and the one that is predicted. */
export interface Outlook {
  factor: number;
  /** The standard deviation that this adds, as a share of the prediction. */
  uncertainty: number;
  /** As in an example. */
  effect?: number;
  cause?: number | undefined;
}

export const ORDINARY: Outlook = { factor: 1, uncertainty: 0 };

export interface Adjustment {
  /** By step, from what was known at its end: what a series' values are divided by. NaN leaves the step out. */
  divisors?: ((series: number) => Float64Array) | undefined;
  outlook(series: number, origin: number, at: number): Outlook;
}

export interface Adjustments {
  from(origin: number, reach: "near" | "far"): Adjustment;
  /** Whether the version has learned from weather, and no fresh forecast was known at that origin. */
  lacksWeather(origin: number): boolean;
}

/** The part of the panel that a predictor reads for some span. Features get only its views. */
export interface Frame {
  timeline: Timeline;
  series: SeriesInfo[];
  /** 1 where a step happened and the data covers it. */
  known: Uint8Array;
  /** The last such step; -1 if there is none. */
  newest: number;
  /** What a step came to once all its trips were in; NaN where it is missing. */
  actual(measure: string, series: number, step: number): number;
  /** Each step's value as it stood while that step was the newest. */
  firstSeen(measure: string, series: number): Float64Array;
  /** Absent where there is nothing to adjust for. */
  adjustments?: Adjustments | undefined;
  viewAt(origin: number, adjustment?: Adjustment): PanelView;
  /** The same values, with nothing yet derived from them. */
  afresh(): Frame;
}

export type Values = { values: Float64Array; unreported: Float64Array[] };

function divided(values: Float64Array, divisors: Float64Array | undefined): Float64Array {
  if (!divisors) return values;
  const result = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++) result[at] = values[at]! / divisors[at]!;
  return result;
}

function summed(all: Float64Array[]): Float64Array {
  const sums = new Float64Array(all[0]!.length);
  for (const values of all) for (let at = 0; at < sums.length; at++) sums[at]! += values[at]!;
  return sums;
}

const totalOf = (all: Values[]): Values => ({
  values: summed(all.map(({ values }) => values)),
  unreported: all[0]!.unreported.map((_, age) => summed(all.map(({ unreported }) => unreported[age]!))),
});

export function frameOf(
  base: Pick<Source, "timeline" | "series" | "settings">,
  known: Uint8Array,
  declared: Record<string, Measure>,
  measures: Map<string, Values[]>,
  findsOpenings: boolean,
): Frame {
  const { timeline, series } = base;
  const sourceOf = (divisorsOf: Adjustment["divisors"]): Source => {
    const tracks = new Map([...measures.keys()].map((name): [string, Track[]] => [name, []]));
    const adjusted = (measure: string, at: number): Values => {
      if (at === series.length) return totalOf(series.map((_, each) => adjusted(measure, each)));
      const [{ values, unreported }, divisors] = [measures.get(measure)![at]!, divisorsOf?.(at)];
      return { values: divided(values, divisors), unreported: unreported.map((part) => divided(part, divisors)) };
    };
    return {
      ...base,
      filters: new Map(),
      trackOf(measure, at) {
        const own = tracks.get(measure);
        if (!own) throw new Error(`No target or input is named "${measure}". Declare it under \`inputs\`.`);
        if (!own[at]) {
          const { values, unreported } = adjusted(measure, at);
          const track = trackOf(values, unreported);
          own[at] = findsOpenings && isZeroIfAbsent(declared[measure]!) ? withOpenings(track, timeline) : track;
        }
        return own[at];
      },
    };
  };
  const sources = new Map<Adjustment["divisors"], Source>();
  return {
    timeline,
    series,
    known,
    newest: known.lastIndexOf(1),
    actual: (measure, at, step) =>
      measures.get(measure)![at]!.values[step]! * (isSum(declared[measure]!) ? timeline.exposure[step]! : 1),
    firstSeen(measure, at) {
      const { values, unreported } = measures.get(measure)![at]!;
      return unreported[0] ? values.map((value, step) => value - unreported[0]![step]!) : values;
    },
    viewAt(origin, adjustment) {
      const divisors = adjustment?.divisors;
      if (!sources.has(divisors)) sources.set(divisors, sourceOf(divisors));
      return new PanelView(sources.get(divisors)!, origin);
    },
    afresh() {
      return { ...frameOf(base, known, declared, measures, findsOpenings), adjustments: this.adjustments };
    },
  };
}

/** The last `count` steps up to the newest complete one, oldest first, with each series' values. Null is missing. */
export function recentActuals(
  frame: Frame,
  count: number,
): { times: number[]; of(measure: string, series: number): (number | null)[] } {
  const { timeline, newest } = frame;
  const steps = Array.from({ length: count }, (_, at) => shift(timeline, newest, at + 1 - count)).filter(
    (at) => at >= 0,
  );
  return {
    times: steps.map((at) => timeline.time[at]!),
    of: (measure, series) =>
      steps.map((at) => frame.actual(measure, series, at)).map((value) => (Number.isNaN(value) ? null : value)),
  };
}
