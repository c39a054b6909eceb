import type { DateOrder } from "../intake/settings.ts";
import { joinTime, looksLikeTime, parseTime, type WrittenTime } from "../intake/values/times.ts";
import { DAY, HOUR, MINUTE } from "../time/clock.ts";
import { says, sideOf } from "./clues.ts";
import { type Column, finite, quantile, type Sample, shareOf } from "./sample.ts";

/** One time in each row, from one column or several. `ms` is as written: UTC for an instant, and NaN where unreadable. */
export interface Time {
  columns: Column[];
  words: string;
  ms: number[];
  isInstant: boolean;
}

const CLOCK = /^((1899-12-3[01]|1900-01-01)[T ])?\d\d?([:h]\d\d| ?[ap]\.?m)/i;
/** A spreadsheet's day numbers from 2000 to 2040. */
const isSerial = (value: number): boolean => value >= 36_526 && value < 51_136;
const mostly = (column: Column, holds: (text: string) => boolean): boolean =>
  shareOf([...column.distinct].slice(0, 200), holds) >= 0.75;

/** Day or month first is settled later, over the whole file. Here either will do that reads the most. */
export function parseAll(rows: string[][]): (WrittenTime | undefined)[] {
  const under = (order: DateOrder) => rows.map((parts) => parseTime(joinTime(parts), order));
  const [monthFirst, dayFirst] = [under("mdy"), under("dmy")];
  const spanOf = (times: typeof monthFirst): number => {
    const ms = times.map((time) => time?.ms ?? Number.NaN);
    return quantile(ms, 1) - quantile(ms, 0);
  };
  const lead = shareOf(dayFirst, Boolean) - shareOf(monthFirst, Boolean) || spanOf(monthFirst) - spanOf(dayFirst);
  return lead > 0 ? dayFirst : monthFirst;
}

export function timeOf(columns: Column[]): Time {
  const times = parseAll(columns[0]!.texts.map((_, row) => columns.map(({ texts }) => texts[row] ?? "")));
  const isInstant = shareOf(times.filter(Boolean), (time) => time!.isInstant) > 0.5;
  return {
    columns,
    words: columns.map(({ words }) => words).join(" "),
    ms: times.map((time) => time?.ms ?? Number.NaN),
    isInstant,
  };
}

export const isDateOnly = ({ ms }: Time): boolean => finite(ms).every((time) => time % DAY === 0);

export const isHour = (column: Column): boolean =>
  column.isWhole && quantile(column.numbers, 0) >= 0 && quantile(column.numbers, 1) <= 24;

/** The columns that give a date its time of day: the nearest after it that tell of the same end of a trip. */
export function clockOf({ columns }: Sample, date: Column[], side = sideOf(date[0]!)): Column[] {
  const after = (column: Column): number => (column.position - date[0]!.position + columns.length) % columns.length;
  const others = columns
    .filter(
      (column) =>
        !date.includes(column) &&
        !says(column, "duration", "weather") &&
        (sideOf(column) ?? "start") === (side ?? "start"),
    )
    .sort((a, b) => after(a) - after(b));
  const next = columns[date.at(-1)!.position + 1];
  const clock = [...others, ...(next && !sideOf(next) ? [next] : [])].find(
    (column) => !column.isNumber && mostly(column, (text) => CLOCK.test(text)),
  );
  if (clock) return [clock];
  const isHhmm = (column: Column): boolean =>
    column.isWhole &&
    quantile(column.numbers, 0.5) >= 100 &&
    finite(column.numbers).every((value) => value <= 2400 && value % 100 < 60);
  const goesRound = (column: Column): boolean =>
    column.distinct.size >= 22 &&
    quantile(column.numbers, 1) >= 23 &&
    Math.abs(quantile(column.numbers, 0.5) - 12) <= 1;
  const isClockName = (column: Column): boolean => says(column, "hour") || /\b(time|zeit)\b/.test(column.words);
  const hour =
    others.find((column) => isClockName(column) && !says(column, "count") && (isHour(column) || isHhmm(column))) ??
    others.find(
      (column) =>
        isHour(column) &&
        goesRound(column) &&
        !says(column, "count", "amount", "place", "id", "speed") &&
        cyclesWith(date, column),
    );
  const minute = others.find(
    (column) => says(column, "minute") && column.isWhole && column.position === (hour?.position ?? -2) + 1,
  );
  return hour ? [hour, ...(minute ? [minute] : [])] : [];
}

/** Hours with no telling name: each date has many of them, and all are about as common. */
function cyclesWith([date]: Column[], { texts }: Column): boolean {
  const sizes = [...Map.groupBy(texts, (text) => text).values()].map(({ length }) => length);
  return date!.distinct.size * 12 <= texts.length && quantile(sizes, 0.9) <= 2.5 * quantile(sizes, 0.1);
}

/** Every time in a table, the likeliest first. */
export function findTimes(sample: Sample): Time[] {
  const { columns } = sample;
  const written = columns.filter((column) => column.filled >= 0.3 && mostly(column, looksLikeTime));
  const hasText = written.some(({ isNumber }) => !isNumber);
  const serials = columns.filter((column) => column.isNumber && finite(column.numbers).every(isSerial));
  const dates = [
    ...written.filter((column) => !column.isNumber || (!says(column, "id") && (!hasText || says(column, "time")))),
    ...serials.filter((column) => says(column, "time") || (written.length === 0 && !column.isWhole)),
  ].map((column) => [column]);
  const parts = (["year", "month", "day"] as const).flatMap(
    (part) => columns.find((column) => says(column, part) && column.isWhole) ?? [],
  );
  if (dates.length === 0 && new Set(parts).size === 3) dates.push(parts);
  const times = dates.flatMap((date) => {
    const time = timeOf(date);
    if (!isDateOnly(time)) return [time];
    const [own, ending] = [clockOf(sample, date), dates.length === 1 ? clockOf(sample, date, "end") : []];
    const clocks = ending.length > 0 && ending[0] !== own[0] ? [own, ending] : [own];
    return clocks.map((clock) => (clock.length > 0 ? timeOf([...date, ...clock]) : time));
  });
  const merit = (time: Time): number =>
    8 * Number(!says(time, "bookkeeping")) +
    4 * Number(new Set(time.ms).size > 1) +
    2 * Number(!isDateOnly(time)) +
    Number(time.columns.length === 1);
  return times.filter(({ ms }) => finite(ms).length > 0).sort((a, b) => merit(b) - merit(a));
}

/** The time at which rows begin, and one that follows it within a day in nearly every row. */
export function startAndEnd(times: Time[]): { start: Time; end?: Time | undefined; isPeriod: boolean } {
  const gapsOf = (from: Time, to: Time): number[] => finite(to.ms.map((ms, row) => ms - from.ms[row]!));
  const follows = (from: Time, to: Time): boolean => {
    const gaps = gapsOf(from, to);
    const isLater = shareOf(gaps, (gap) => gap >= 0) >= 0.9 && quantile(gaps, 0.9) > 0 && quantile(gaps, 0.5) <= DAY;
    return (
      isLater && from.isInstant === to.isInstant && isDateOnly(from) === isDateOnly(to) && !says(to, "bookkeeping")
    );
  };
  const alike = times.filter(
    (time) =>
      isDateOnly(time) === isDateOnly(times[0]!) && says(time, "bookkeeping") === says(times[0]!, "bookkeeping"),
  );
  const start =
    alike.find((time) => sideOf(time) === "start") ??
    alike.find((time) => /\blocal\b/.test(time.words)) ??
    alike.find((time) => sideOf(time) !== "end" && !alike.some((other) => other !== time && follows(other, time))) ??
    times[0]!;
  const later = times.filter((time) => time !== start && follows(start, time));
  const end = later.find((time) => sideOf(time) === "end") ?? later[0];
  const gaps = end ? gapsOf(start, end) : [];
  return { start, end, isPeriod: quantile(gaps, 0.95) - quantile(gaps, 0.05) < 1000 };
}

/** The gap between most of the times that follow each other, where there is one: trips come at no steady step. */
export async function steadyStep(sample: Sample, { columns }: Time): Promise<number | undefined> {
  const written = parseAll(await sample.firstValues(columns));
  const times = [...new Set(written.flatMap((time) => time?.ms ?? []))].sort((a, b) => a - b);
  const gaps = times.slice(1).map((time, at) => time - times[at]!);
  const step = quantile(gaps, 0.25);
  const isSteady =
    shareOf(gaps, (gap) => gap === step) >= 0.5 ||
    (step >= 15 * MINUTE && gaps.every((gap) => gap % (15 * MINUTE) === 0));
  return isSteady && step >= 10_000 ? step : undefined;
}

const UNITS = { day: DAY, hour: HOUR, minute: MINUTE };

export function stepInWords(step: number): string {
  const [unit, size] = Object.entries(UNITS).find(([, each]) => step % each === 0) ?? ["second", 1000];
  return step === size ? `one ${unit}` : `${step / size} ${unit}s`;
}
