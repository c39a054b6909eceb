// Classes, not closures: a fit makes millions of views, and reads each some hundreds of times.
import type { Settings } from "../settings/settings.ts";
import { formatTime } from "../time/clock.ts";
import type { Timeline } from "./timeline.ts";
import type { Track } from "./track.ts";

export interface SeriesInfo {
  place: string;
  name: string | null;
  borough: string | null;
  /** Whether a zone table lists it, or it is merely a place that was seen. */
  listed: boolean;
  /** The part whose models predict it; any part, if absent. */
  group?: string;
}

/** A recursive filter, such as exponential smoothing. Started before the first step, it is shown each origin in turn. */
export type Filter<State> = (start: PanelView) => (panel: PanelView) => State;

/** What the views are views of. */
export interface Source {
  timeline: Timeline;
  series: SeriesInfo[];
  settings: Settings;
  /** The series after the last is their total. */
  trackOf(measure: string, series: number): Track;
  /** By filter: its states so far, from the origin -1 on. */
  filters: Map<Filter<unknown>, { next: (panel: PanelView) => unknown; states: unknown[] }>;
}

/** A feature asked for something that was not known at its origin. */
export class LeakError extends Error {
  override name = "LeakError";

  constructor({ time }: Timeline, origin: number, step: number) {
    const name = (at: number): string => (time[at] === undefined ? `step ${at}` : formatTime(time[at]));
    super(`A feature read ${name(step)}, which lies after its origin, ${name(origin)}. Read no step after \`origin\`.`);
  }
}

/** Every series, as it was known when `origin` was the newest complete step. Steps are places in `timeline`. */
export class PanelView {
  readonly timeline: Timeline;
  readonly series: SeriesInfo[];
  readonly settings: Settings;
  readonly origin: number;
  readonly #source: Source;

  constructor(source: Source, origin: number) {
    this.timeline = source.timeline;
    this.series = source.series;
    this.settings = source.settings;
    this.origin = origin;
    this.#source = source;
  }

  of(measure: string, series: number): SeriesView {
    let track = this.#source.trackOf(measure, series);
    const { openings } = track;
    for (let at = 0; at < openings.length; at++) if (openings[at]!.clearAt <= this.origin) track = openings[at]!.track;
    return new SeriesView(this, measure, series, track, this.origin, track.unreported);
  }

  /** The sum of all the series, as one more. */
  total(measure: string): SeriesView {
    return this.of(measure, this.series.length);
  }

  /** One step's values, by series. Undefined where it is missing, which is not the same as zeros. */
  across(measure: string, step: number): Float64Array | undefined {
    const values = new Float64Array(this.series.length);
    for (let series = 0; series < values.length; series++) values[series] = this.of(measure, series).at(step);
    return Number.isNaN(values[0]) ? undefined : values;
  }

  /** The filter's state at this origin, or at an earlier one. */
  state<State>(filter: Filter<State>, origin = this.origin): State {
    if (origin > this.origin) throw new LeakError(this.timeline, this.origin, origin);
    const { filters } = this.#source;
    const { next, states } =
      filters.get(filter) ??
      filters.set(filter, { next: filter(new PanelView(this.#source, -1)), states: [] }).get(filter)!;
    while (states.length <= origin + 1) states.push(next(new PanelView(this.#source, states.length - 1)));
    return states[origin + 1] as State;
  }
}

type Derive = (past: SeriesView, step: number) => number;

const NOTHING = new Float32Array();

/** One measure of one series, as it was known at the origin. It throws a LeakError on anything later. */
export class SeriesView {
  readonly panel: PanelView;
  readonly timeline: Timeline;
  readonly measure: string;
  /** Its place in `panel.series`. */
  readonly series: number;
  readonly origin: number;
  readonly #track: Track;
  readonly #values: Float64Array;
  readonly #unreported: Float64Array[];
  /** The newest step that has been reported in full. */
  readonly #settled: number;
  /** The function that `cached` was last given, and its values. */
  #derive: Derive | undefined;
  #derived: Float32Array = NOTHING;

  constructor(
    panel: PanelView,
    measure: string,
    series: number,
    track: Track,
    origin: number,
    unreported: Float64Array[],
  ) {
    this.panel = panel;
    this.timeline = panel.timeline;
    this.measure = measure;
    this.series = series;
    this.origin = origin;
    this.#track = track;
    this.#values = track.values;
    this.#unreported = unreported;
    this.#settled = origin - unreported.length;
  }

  /** NaN where the step is missing. The newest steps lack the trips that were still under way. */
  at(step: number): number {
    if (step <= this.#settled) return step < 0 ? Number.NaN : this.#values[step]!;
    this.#check(step);
    return step < 0 ? Number.NaN : this.#values[step]! - this.#unreported[this.origin - step]![step]!;
  }

  /** How many are known of the `count` steps that end with `last`. */
  known(count = Infinity, last = this.origin): number {
    this.#check(last);
    const { knownBefore } = this.#track;
    return knownBefore[Math.max(0, last + 1)]! - knownBefore[Math.max(0, last + 1 - count)]!;
  }

  /** The mean of those; NaN if there are none. */
  mean(count = Infinity, last = this.origin): number {
    const known = this.known(count, last);
    const from = Math.max(0, last + 1 - count);
    let sum = this.#track.sumBefore[Math.max(0, last + 1)]! - this.#track.sumBefore[from]!;
    for (let step = Math.max(from, this.#settled + 1); step <= last; step++) {
      if (!Number.isNaN(this.#values[step])) sum -= this.#unreported[this.origin - step]![step]!;
    }
    return sum / known;
  }

  /** The same series' other measure. */
  other(measure: string): SeriesView {
    return this.panel.of(measure, this.series);
  }

  /**
   * `derive(past, step)` in single precision, from the steps up to `through` alone. Once those are settled it is the same
   * from every origin, and is worked out once.
   */
  cached(derive: Derive, step: number, through: number): number {
    // Kept this short so that it is inlined: it is the innermost call of most features.
    const value = derive === this.#derive && through <= this.#settled ? this.#derived[step]! : 0;
    return value === 0 ? this.#workOut(derive, step, through) : value;
  }

  /** `derive(past, first step)` of a day, worked out once. Undefined until all of that day's steps are settled. */
  ofDay(derive: (past: SeriesView, first: number) => Float64Array, day: number): Float64Array | undefined {
    const { perDay } = this.timeline;
    if ((day + 1) * perDay - 1 > this.#settled) return undefined;
    const { daily } = this.#track;
    const days =
      daily.get(derive) ?? daily.set(derive, new Array(Math.ceil(this.#values.length / perDay))).get(derive)!;
    days[day] ??= derive(this, day * perDay);
    return days[day];
  }

  #workOut(derive: Derive, step: number, through: number): number {
    if (through > this.#settled) return Math.fround(derive(this, step));
    if (derive !== this.#derive) {
      const { derived } = this.#track;
      if (!derived.has(derive)) derived.set(derive, new Float32Array(this.#values.length));
      this.#derive = derive;
      this.#derived = derived.get(derive)!;
    }
    if (this.#derived[step] === 0) {
      const settled = new SeriesView(this.panel, this.measure, this.series, this.#track, through, []);
      this.#derived[step] = derive(settled, step);
    }
    return this.#derived[step]!;
  }

  #check(step: number): void {
    if (!(step <= this.origin)) throw new LeakError(this.timeline, this.origin, step);
  }
}
