import { collectExamples, type Examples } from "../../learning/examples.ts";
import type { History } from "../../panel/history.ts";
import type { Span } from "../../time/clock.ts";
import { FEATURES, featuresOf } from "./features.ts";
import { heldOutStep } from "./target-models.ts";
import { profileFiles, WEEK_HOURS, weeksIn, type ZoneWeek } from "./weeks.ts";

/** One zone's hour of the week, as the first files show it. Rates are in trips per file. */
interface Cell {
  zone: number;
  hour: number;
  features: number[];
  mean: number;
  /** The zone's daily profile times all zones' weekday effect. The models learn to correct it. */
  expected: number;
  /** The weight of the cell's own mean against the model, from 0 to 1. */
  credibility: number;
}

/** With this many trips behind it, a mean weighs as much as the prior that it is shrunk towards. */
const PRIOR_TRIPS = 10;
const LEAST_EXPECTED = 1e-4;

const sum = (values: ArrayLike<number>): number => Array.from(values).reduce((total, value) => total + value, 0);
const byHourOfDay = (week: Float64Array): number[] =>
  Array.from({ length: 24 }, (_, hour) => sum(week.filter((_, at) => at % 24 === hour)));

function cellsOf(weeks: Map<number, ZoneWeek>, files: number): Cell[] {
  const all = new Float64Array(WEEK_HOURS).map((_, hour) => sum([...weeks.values()].map(({ trips }) => trips[hour]!)));
  const [allByHour, allTrips] = [byHourOfDay(all), sum(all)];
  return [...weeks].flatMap(([zone, { serviceZone, trips }]) => {
    const [byHour, zoneTrips] = [byHourOfDay(trips), sum(trips)];
    return Array.from(trips, (count, at) => {
      const [hour, weekday] = [at % 24, Math.floor(at / 24)];
      const hourShare = (byHour[hour]! + (PRIOR_TRIPS * allByHour[hour]!) / allTrips) / (zoneTrips + PRIOR_TRIPS);
      const expected = Math.max(LEAST_EXPECTED, (zoneTrips * hourShare * all[at]!) / allByHour[hour]! || 0);
      const evidence = Math.max(expected, count);
      return {
        zone,
        hour: at,
        features: featuresOf({ hour, weekday, zone_num: zone, service_zone_num: serviceZone }),
        mean: count / files,
        expected: expected / files,
        credibility: evidence / (evidence + PRIOR_TRIPS),
      };
    });
  });
}

const cellsBefore = async (history: History, end: number): Promise<Cell[]> =>
  cellsOf(await weeksIn(history, { from: 0, to: end }), end);

/** Each cell's mean over all the span's files: squared error on that ranks models as it would on every file's count. */
export async function fittedExamples(history: History, span: Span): Promise<Examples> {
  const cells = await cellsBefore(history, span.to);
  const meanExpected = sum(cells.map(({ expected }) => expected)) / cells.length;
  const examples = collectExamples(FEATURES, cells.length);
  for (const { zone, hour, features, mean, expected } of cells) {
    examples.add({
      features,
      place: String(zone),
      time: span.from,
      horizon: hour,
      actual: mean,
      baseline: mean,
      scale: expected,
      weight: expected / meanExpected,
    });
  }
  return examples.done();
}

/** The model fills in what a cell's own mean is too thin to say. `horizon` is the hour of the week. */
function examplesOf(cells: Cell[], files: { span: Span; weeks?: Map<number, ZoneWeek> }[]): Examples {
  const examples = collectExamples(FEATURES, cells.length * files.length);
  for (const { span, weeks } of files) {
    const share = span.to - span.from;
    for (const { zone, hour, features, mean, expected, credibility } of cells) {
      examples.add({
        features,
        place: String(zone),
        time: span.from,
        horizon: hour,
        actual: weeks ? (weeks.get(zone)?.trips[hour] ?? 0) : Number.NaN,
        baseline: share * mean,
        offset: share * credibility * mean,
        scale: share * (1 - credibility) * expected,
      });
    }
  }
  return examples.done();
}

/** Every cell's count in each of the span's files, or parts of files, to be predicted from those before the span. */
export async function scoredExamples(history: History, span: Span): Promise<Examples> {
  const count = profileFiles(history).length;
  const step = heldOutStep(count);
  const files = [];
  for (let from = span.from; from < Math.min(span.to, count); from += step) {
    const file = { from, to: from + step };
    files.push({ span: file, weeks: await weeksIn(history, file) });
  }
  return examplesOf(await cellsBefore(history, span.from), files);
}

/** Every zone's week, zone after zone, for a file that has not come yet. */
export async function comingExamples(history: History): Promise<Examples> {
  const count = profileFiles(history).length;
  return examplesOf(await cellsBefore(history, count), [{ span: { from: count, to: count + 1 } }]);
}
