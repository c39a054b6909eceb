import { InputError } from "../errors.ts";
import { Ambiguity } from "../intake/ambiguity.ts";
import { says } from "./clues.ts";
import { type Likeness, likenessOf } from "./daily-shape.ts";
import { choose, type Inquiry, named, present, type Roles, stated } from "./inquiry.ts";
import { nameOf } from "./places.ts";
import type { Point } from "./points.ts";
import { readingRoles } from "./readings.ts";
import type { Column } from "./sample.ts";
import { describeId, findFigures, findSeriesId, findSum, isRunningTotal } from "./series.ts";
import { isDateOnly, type Time } from "./times.ts";

/** Those of the figures whose names speak of counts, else of amounts, else all. */
function likeliest(figures: Column[]): Column[] {
  const called = (clue: "count" | "amount"): Column[] => figures.filter((column) => says(column, clue));
  return [called("count"), called("amount")].find(({ length }) => length > 0) ?? figures;
}

/** Of a wide table whose daily shape tells nothing: bare numbers name zones as often as they do sensors. */
export const couldBeEither = (series: Column[]): boolean =>
  series.every(({ name, isWhole, distinct }) => /^\d+$/.test(name) && isWhole && distinct.size > 1);

const CLOCK_NAME = /^(h(our|r)? ?_?\d\d?$|\d\d?(:\d\d| ?[ap]m))/i;

/** A time and several figures, with no column of places: each figure is a series, unless one is plainly the count. */
async function wideRoles({ evidence, feed, ask }: Inquiry, figures: Column[], time: Time): Promise<Roles | undefined> {
  const sum = findSum(figures);
  const called = figures.filter((column) => says(column, "count") || /^(value|target|y)$|volume/.test(column.words));
  if (figures.length < 2 || called.length === 1) return undefined;
  const parts = figures.filter((column) => column !== sum);
  if (sum) evidence.push(`${named([sum])} is the sum of other columns, and is left out.`);
  const settle = async (): Promise<Likeness> => {
    const doubt = "the columns are numbered, and their figures could be counts or road speeds.";
    const remedy = `Set ${feed.section}.columnPerPlace to true for counts, or ${feed.section}.columnPerSensor for speeds.`;
    const set = feed.columnPerPlace === true ? "counts" : feed.columnPerSensor === true ? "speeds" : undefined;
    const answer = set ?? (await ask(new Ambiguity(doubt, feed.section, "kind", ["counts", "speeds"], remedy)));
    return { to: answer === "speeds" ? "speeds" : "counts", because: "you said so" };
  };
  const likeness = likenessOf(parts, time, feed.timeZone) ?? (couldBeEither(parts) ? await settle() : undefined);
  const areSpeeds =
    called.length === 0 && (parts.every((column) => says(column, "speed")) || likeness?.to === "speeds");
  const series = areSpeeds ? parts : parts.filter(({ isWhole }) => isWhole);
  if (series.length < 2) return undefined;
  const because =
    likeness && (likeness.to === "speeds") === areSpeeds
      ? likeness.because
      : areSpeeds
        ? "their names say so"
        : "they are whole numbers";
  evidence.push(
    `Each of ${series.length} columns holds one ${areSpeeds ? "sensor's speeds" : "place's counts"}: ${because}.`,
  );
  return { kind: areSpeeds ? "readings" : "counts", fields: { time: time.columns }, series };
}

/** Figures by time, in a long table or a wide one. `columns` are those that are neither times nor coordinates. */
export async function seriesRoles(inquiry: Inquiry, columns: Column[], time: Time, [point]: Point[]): Promise<Roles> {
  const { evidence, feed } = inquiry;
  const given = stated(inquiry, "pickups");
  const place = await findSeriesId(
    inquiry,
    "place",
    columns.filter((column) => !given?.includes(column)),
    time,
  );
  const figures = findFigures(columns).filter((column) => column !== place);
  const hours = figures.filter(({ name }) => CLOCK_NAME.test(name));
  if (!given && hours.length >= 12 && isDateOnly(time))
    throw new InputError(
      `it has a column for each time of day, such as ${named(hours.slice(0, 2))}. Unpivot it to a row for each.`,
    );
  const wide = !place && !given && (await wideRoles(inquiry, figures, time));
  if (wide) return wide;

  const varying = figures.filter(({ distinct }) => distinct.size > 1);
  const speeds = varying.filter(
    (column) =>
      likenessOf([column], time, feed.timeZone)?.to === "speeds" && !says(column, "count", "fare", "distance"),
  );
  const mayBeSpeeds =
    place &&
    !given &&
    !figures.some((column) => says(column, "count") || (column.isWhole && /^(y|target)$/.test(column.words)));
  if (mayBeSpeeds && speeds.length > 0) {
    const speed = (await choose(inquiry, "speed", "the speeds", speeds))!;
    evidence.push(`Speeds: ${named([speed])}, since ${likenessOf([speed], time, feed.timeZone)!.because}.`);
    return readingRoles(inquiry, columns, time, point, [speed]);
  }

  const whole = figures.filter(({ isWhole }) => isWhole);
  const best = likeliest(
    whole.length > 1 && varying.some(({ isWhole }) => isWhole)
      ? whole.filter((column) => varying.includes(column))
      : whole,
  );
  const sum = best.length > 1 ? findSum(whole) : undefined;
  const count = given?.[0] ?? sum ?? (await choose(inquiry, "pickups", "the counts", best));
  if (!count) {
    const fractions =
      figures.length > 0
        ? `The figures in ${named(figures)} are not whole numbers.`
        : "Weather, the calendar and travel times are neither.";
    throw new InputError(`no column holds counts or speeds. ${fractions}`);
  }
  if (!given && isRunningTotal(count, time, place))
    throw new InputError(`${named([count])} only ever rises, so it is a running total. Give each step's own count.`);
  const because = likenessOf([count], time, feed.timeZone);
  evidence.push(
    `Counts: ${named([count])}, since ${because?.to === "counts" ? because.because : "they are whole numbers"}${sum ? ", and the sum of other columns" : ""}.`,
  );
  if (place) describeId(inquiry, "Places", [place]);
  else evidence.push('No column holds places, so this is one series, with the place "all".');
  const described = place && { zone: nameOf(place, columns), ...point };
  return { kind: "counts", fields: present({ time: time.columns, place, pickups: given ?? count, ...described }) };
}
