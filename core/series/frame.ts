import { shift, type Timeline } from "./timeline.ts";
import { type Track, trackOf, withOpenings } from "./track.ts";
import { PanelView, type SeriesInfo, type Source } from "./view.ts";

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
  viewAt(origin: number): PanelView;
  /** The same values, with nothing yet derived from them. */
  afresh(): Frame;
}

export type Values = { values: Float64Array; unreported: Float64Array[] };

export function frameOf(
  base: Pick<Source, "timeline" | "series" | "settings">,
  known: Uint8Array,
  measures: Map<string, Values[]>,
  findsOpenings: boolean,
): Frame {
  const { timeline, series } = base;
  const tracks = new Map([...measures.keys()].map((name): [string, Track[]] => [name, []]));
  const source: Source = {
    ...base,
    filters: new Map(),
    trackOf(measure, at) {
      const own = tracks.get(measure);
      if (!own) throw new Error(`No target or input is named "${measure}". Declare it under \`inputs\`.`);
      if (!own[at]) {
        const { values, unreported } = measures.get(measure)![at]!;
        const track = trackOf(values, unreported);
        own[at] = findsOpenings ? withOpenings(track, timeline) : track;
      }
      return own[at];
    },
  };
  return {
    timeline,
    series,
    known,
    newest: known.lastIndexOf(1),
    actual: (measure, at, step) => measures.get(measure)![at]!.values[step]! * timeline.exposure[step]!,
    viewAt: (origin) => new PanelView(source, origin),
    afresh: () => frameOf(base, known, measures, findsOpenings),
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
