import { InputError } from "../errors.ts";
import { MINUTE } from "../time/clock.ts";
import { says } from "./clues.ts";
import { seriesRoles } from "./counts.ts";
import { type Inquiry, named, type Roles, stated } from "./inquiry.ts";
import { columnsOfPoints, findPoints } from "./points.ts";
import { calledSpeeds, pemsRoles, readingRoles } from "./readings.ts";
import { type Column, quantile } from "./sample.ts";
import { findFigures, findSeriesId, isFullGrid, isKeyedBy } from "./series.ts";
import { findTimes, startAndEnd, steadyStep, stepInWords, type Time, timeOf } from "./times.ts";
import { findEnds, tripRoles } from "./trips.ts";

/** Rows of a series come at a steady step, each with a time and a place of its own. Trips do neither. */
async function areSeries(inquiry: Inquiry, columns: Column[], time: Time, hasTwoEnds: boolean): Promise<boolean> {
  if (stated(inquiry, "pickups")) return true;
  if (stated(inquiry, "pickup_place")) return false;
  const step = await steadyStep(inquiry.sample, time);
  const figures = findFigures(columns);
  // A trip has passengers too, but seldom more than a few.
  const isParty = (column: Column): boolean => /passenger|pax/.test(column.words) && quantile(column.numbers, 0.9) <= 8;
  const isCount = (column: Column): boolean => column.isWhole && says(column, "count") && !isParty(column);
  const isOneTime = new Set(time.ms).size === 1;
  if (step) inquiry.evidence.push(`Most of the times in ${named(time.columns)} are ${stepInWords(step)} apart.`);
  if (figures.some(isCount)) return step !== undefined || isOneTime || !hasTwoEnds;
  if (!step) return false;
  const id = await findSeriesId(inquiry, "place", columns, time);
  if (id && (await isFullGrid(inquiry, time, id))) return true;
  const isOfTrip = (column: Column): boolean =>
    isParty(column) ||
    (column.isNumber && says(column, "fare", "duration", "distance")) ||
    (says(column, "trip") && says(column, "id"));
  if (columns.some(isOfTrip)) return false;
  if (await isKeyedBy(inquiry, time, ...(id ? [id] : [])))
    return (
      figures.some((column) => column !== id) || (!hasTwoEnds && columns.some((column) => says(column, "weather")))
    );
  const isAmount = (column: Column): boolean => column !== id && says(column, "amount");
  return (
    figures.some(isAmount) ||
    (!hasTwoEnds &&
      step >= 15 * MINUTE &&
      (await isKeyedBy(inquiry, time, ...columns.filter((column) => !column.isNumber || column === id))) &&
      figures.some((column) => column !== id))
  );
}

/** Works out what a table holds, from its columns' values and names. */
export async function inferRoles(inquiry: Inquiry): Promise<Roles> {
  const { sample, evidence } = inquiry;
  if (sample.rows === 0) throw new InputError("it has no rows to judge by.");
  const pems = pemsRoles(inquiry);
  if (pems) return pems;
  const given = stated(inquiry, "pickup_time") ?? stated(inquiry, "time");
  const times = findTimes(sample);
  if (!given && times.length === 0) throw new InputError("no column holds dates or times.");
  const found = startAndEnd(given ? [timeOf(given), ...times] : times);
  const { end, isPeriod } = found;
  const start = given ? timeOf(given) : found.start;
  const example = start.columns.map(({ texts }) => texts.find(Boolean)).join(" ");
  evidence.push(`Times: ${named(start.columns)}, such as ${example}.`);

  const timeColumns = [start, ...times].flatMap((time) => time.columns);
  const points = findPoints(sample.columns.filter((column) => !timeColumns.includes(column)));
  const placed = columnsOfPoints(points);
  const columns = sample.columns.filter((column) => !timeColumns.includes(column) && !placed.includes(column));
  const [lasts, speeds] = [end !== undefined && !isPeriod, stated(inquiry, "speed") ?? calledSpeeds(columns)];
  const ends = findEnds(columns);
  const hasTwoEnds =
    points.length > 1 || (ends !== undefined && says(ends[0], "start", "place") && says(ends[1], "end"));

  if (end && lasts) {
    const lengths = end.ms.map((ms, row) => ms - start.ms[row]!);
    const minutes = Math.round(quantile(lengths, 0.5) / MINUTE);
    evidence.push(`These are trips: ${named(end.columns)} follows by ${minutes} minutes or so.`);
  } else if (speeds.length > 0 && (stated(inquiry, "speed") ?? !columns.some((column) => says(column, "hire")))) {
    const sensor = await findSeriesId(
      inquiry,
      "sensor_id",
      columns.filter((column) => !speeds.includes(column)),
      start,
    );
    const isTrip = hasTwoEnds && !(await steadyStep(sample, start));
    if (!isTrip && (sensor || (speeds.length === 1 && !columns.some((column) => says(column, "count"))))) {
      return readingRoles(inquiry, columns, start, points[0], speeds);
    }
  }
  if (!lasts && (await areSeries(inquiry, columns, start, hasTwoEnds)))
    return seriesRoles(inquiry, columns, start, points);
  if (!lasts) evidence.push("These are trips: no column counts them at a steady step.");
  return tripRoles(inquiry, columns, start, end, points);
}
