import { isTlcZone } from "../intake/values/places.ts";
import { underWaySql } from "../kinds/buckets.ts";
import { isSum, type Measure } from "../kinds/measure.ts";
import { completeSpans, readDense } from "../panel/dense.ts";
import type { History } from "../panel/history.ts";
import { ownPlaces } from "../panel/places.ts";
import { floorTo, MINUTE, type Span } from "../time/clock.ts";
import { holidaysOf } from "../time/holidays.ts";
import { adjustmentsOf } from "./adjustment.ts";
import { learnedEffects } from "./covariates/effects.ts";
import { historyFor, type SeriesDeclaration } from "./declaration.ts";
import { type Frame, frameOf, type Values } from "./frame.ts";
import { type Layout, stepOf } from "./layout.ts";
import { SHOCK_WEEKS } from "./shocks.ts";
import { expandingWindow, slidingWindow, timelineOf } from "./timeline.ts";
import type { SeriesInfo } from "./view.ts";

const byNumber = new Intl.Collator("en", { numeric: true }).compare;

async function zonesAndPlacesSeen(history: History, seen: string[]): Promise<SeriesInfo[]> {
  type Named = Omit<SeriesInfo, "listed">;
  const own = await ownPlaces(history);
  if (own) {
    const names = new Map(own.map(({ place, name }) => [place, name]));
    return seen
      .toSorted(byNumber)
      .map((place) => ({ place, name: names.get(place) ?? null, borough: null, listed: false }));
  }
  let zones: Named[] = [];
  if (history.places === "tlc" || history.has("zones")) {
    await history.load("zones");
    zones = await history.duck.all<Named>("SELECT place, zone AS name, borough FROM zones");
  }
  const named = new Map(zones.map((zone) => [zone.place, zone]));
  const always = history.places === "tlc" ? [...named.keys()].filter((place) => isTlcZone(place)) : [];
  return [...new Set([...always, ...seen])]
    .sort(byNumber)
    .map((place) => ({ place, name: null, borough: null, ...named.get(place), listed: named.has(place) }));
}

function maskUnknown(declared: [string, Measure][], measures: Map<string, Values[]>, known: Uint8Array): void {
  const zeros = Float64Array.from(known, (covered) => (covered ? 0 : Number.NaN));
  const totals = (name: string): Float64Array =>
    measures.get(name)!.reduce((sums, { values }) => sums.map((sum, at) => sum + values[at]!), zeros);
  for (const [name, { knownWhere }] of declared) {
    for (const [at, isKnown] of knownWhere?.(totals).entries() ?? []) {
      if (!isKnown) for (const { values } of measures.get(name)!) values[at] = Number.NaN;
    }
  }
}

async function readFrame(declared: SeriesDeclaration, history: History, layout: Layout, spans: Span[]): Promise<Frame> {
  const [step, { settings, clock }] = [stepOf(layout), history];
  const named = Object.entries({ ...declared.targets, ...declared.inputs });
  const isLate = named.some(([, { reportedAtDropoff }]) => reportedAtDropoff) && history.has("trips");
  const underWay = isLate ? underWaySql(step, layout.latenessMinutes * MINUTE) : [];
  const read = [...named.map(([, measure]) => measure), ...underWay.map((sql): Measure => ({ sql }))];
  const dense = await readDense(history, { measures: read, step, spans });
  const timeline = timelineOf(dense.time, step, clock, await holidaysOf(history.holidays));
  const known = dense.mask.map((covered, at) => (timeline.exposure[at] ? covered : 0));
  const series = await (declared.series ?? zonesAndPlacesSeen)(history, [...dense.series.keys()]);

  const odd = [...known.keys()].filter((at) => timeline.exposure[at] !== 1);
  const arrays = series.map(({ place }) => {
    const own = dense.series.get(place) ?? dense.blank();
    for (const [index, values] of own.entries())
      for (const at of odd) values[at] = known[at] ? values[at]! / (isSum(read[index]!) ? 2 : 1) : Number.NaN;
    // A step that was counted has no trips under way.
    for (const values of own.slice(named.length))
      for (let at = 0; at < values.length; at++) if (known[at] && Number.isNaN(values[at])) values[at] = 0;
    return own;
  });
  const measures = new Map(
    named.map(([name, { reportedAtDropoff }], at) => [
      name,
      arrays.map((own) => ({ values: own[at]!, unreported: reportedAtDropoff ? own.slice(named.length) : [] })),
    ]),
  );
  maskUnknown(named, measures, known);
  // A filter over an expanding window follows a zone that opens by itself.
  return frameOf(
    { timeline, series, settings },
    known,
    Object.fromEntries(named),
    measures,
    layout.since === undefined,
  );
}

/** Reads as much history as the features of the span's steps need, and no more. It has room for `origins` too. */
export async function loadFrame(
  declared: SeriesDeclaration,
  whole: History,
  layout: Layout,
  span: Span,
  origins: Span[] = [],
): Promise<Frame> {
  const [step, history] = [stepOf(layout), historyFor(declared, whole)];
  const [complete, reach] = [[...completeSpans(history, step, layout.since), ...origins], layout.horizon * step];
  const spans =
    layout.since === undefined ? slidingWindow(complete, span, reach, SHOCK_WEEKS) : expandingWindow(complete, reach);
  const name = JSON.stringify(["frame", declared.name, step, layout.latenessMinutes, spans]);
  const frame = await history.cached(name, () => readFrame(declared, history, layout, spans));
  return history.cached(name + JSON.stringify(layout.effects), async () => {
    const effects = layout.effects && (await learnedEffects(layout.effects, history, frame.timeline));
    return { ...frame, adjustments: adjustmentsOf(frame, Object.keys(declared.targets)[0]!, effects) };
  });
}

/** What the steps after the newest complete one need. */
export function newestFrame(declared: SeriesDeclaration, history: History, layout: Layout): Promise<Frame> {
  const step = stepOf(layout);
  const end = completeSpans(historyFor(declared, history), step).at(-1)?.to ?? 0;
  return loadFrame(declared, history, layout, { from: end - step, to: end });
}

/** Where the newest data is held, the origin moves on through it, as through a gap: users need tomorrow's figures. */
export async function servingFrame(declared: SeriesDeclaration, whole: History, layout: Layout): Promise<Frame> {
  const [step, history] = [stepOf(layout), historyFor(declared, whole)];
  const end = floorTo(history.watermark().heldThrough ?? 0, step);
  if (end <= (completeSpans(history, step).at(-1)?.to ?? Infinity)) return newestFrame(declared, history, layout);
  const origin = { from: end - step, to: end };
  const frame = await loadFrame(declared, history, layout, origin, [origin]);
  const { time, exposure } = frame.timeline;
  return { ...frame, newest: time.findLastIndex((start, at) => start < end && exposure[at] !== 0) };
}
