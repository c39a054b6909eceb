import { says, sideOf } from "./clues.ts";
import { type Inquiry, named, stated } from "./inquiry.ts";
import { bestPlace } from "./places.ts";
import { type Column, quantile, shareOf } from "./sample.ts";
import type { Time } from "./times.ts";

const numbersRows = ({ numbers, isWhole, position }: Column): boolean =>
  isWhole &&
  numbers.length >= (position === 0 ? 4 : 24) &&
  numbers.every((value, row) => row === 0 || value > numbers[row - 1]!);

/** Figures that could be counts or speeds: not the weather, the calendar, an id or a row's number. */
export const findFigures = (columns: Column[]): Column[] =>
  columns.filter(
    (column) =>
      column.isNumber &&
      quantile(column.numbers, 0.5) >= -1 &&
      !says(column, "weather", "calendar", "id") &&
      (says(column, "count") || !says(column, "duration")) &&
      (says(column, "count", "amount") || !numbersRows(column)),
  );

/** The column that says whose series each row is: it divides the rows of one time among them. */
export async function findSeriesId(
  inquiry: Pick<Inquiry, "sample" | "feed">,
  field: "place" | "sensor_id",
  columns: Column[],
  time: Time,
): Promise<Column | undefined> {
  const { sample } = inquiry;
  const given = stated(inquiry, field);
  if (given) return given[0];
  const times = await sample.combinations(...time.columns);
  const isLong = sample.total > 1.2 * times;
  const candidates = columns.filter(
    (column) =>
      column.distinct.size > 0 &&
      (column.distinct.size < sample.rows || sample.rows < 4) &&
      sideOf(column) !== "end" &&
      !says(column, "weather", "calendar", "lane") &&
      !(column.isNumber && says(column, "count", "amount", "speed", "volume", "occupancy") && !says(column, "id")),
  );
  // "zone_4" and "Station Road" are series themselves.
  const holdsIds = (column: Column): boolean =>
    !column.isNumber || says(column, "id") || (!/\d/.test(column.words) && (isLong || column.distinct.size === 1));
  const called = candidates.filter(
    (column) => says(column, "place") && !/\btype\b/.test(column.words) && holdsIds(column),
  );
  if (called.length > 0 || !isLong) return bestPlace(called);
  const dividing: Column[] = [];
  for (const column of candidates.filter(
    (each) => !says(each, "category") && (each.isWhole || !each.isNumber || says(each, "id")),
  )) {
    const cells = await sample.combinations(...time.columns, column);
    const density = cells / (times * (await sample.combinations(column)));
    if (cells > 1.2 * times && (density >= 0.5 || !column.isNumber || says(column, "id"))) dividing.push(column);
  }
  const ids = dividing.filter((column) => says(column, "id"));
  return bestPlace(ids.length > 0 ? ids : dividing);
}

/** Whether each row has a time and a series of its own, as near as repeats allow. */
export async function isKeyedBy({ sample }: Inquiry, time: Time, ...columns: Column[]): Promise<boolean> {
  return (await sample.combinations(...time.columns, ...columns)) >= 0.75 * sample.total;
}

/** Whether each of several series has just one row at nearly every time, as trips never do by chance. */
export async function isFullGrid({ sample }: Inquiry, time: Time, id: Column): Promise<boolean> {
  const [times, ids] = [await sample.combinations(...time.columns), await sample.combinations(id)];
  const cells = await sample.combinations(...time.columns, id);
  return ids > 1 && times >= 6 && cells >= 0.95 * Math.max(times * ids, sample.total);
}

/** The figure that is the sum of all the others, or of those that stand next to it. */
export function findSum(figures: Column[]): Column | undefined {
  if (figures.length > 100) return figures.find(({ words }) => words === "total");
  return figures.find((sum) => {
    const others = figures.filter((column) => column !== sum);
    const addsUp = (parts: Column[]): boolean =>
      parts.length >= 2 &&
      shareOf(
        sum.numbers,
        (value, row) => !(Math.abs(value - parts.reduce((all, { numbers }) => all + (numbers[row] || 0), 0)) > 0),
      ) >= 0.95;
    const at = figures.indexOf(sum);
    return (
      quantile(sum.numbers, 1) > 0 &&
      [others, figures.slice(Math.max(0, at - 2), at), figures.slice(at + 1, at + 3)].some(addsUp)
    );
  });
}

/** Whether a figure only ever rises in each series, as a turnstile's register does. */
export function isRunningTotal({ numbers }: Column, { ms }: Time, id: Column | undefined): boolean {
  const rows = [...ms.keys()]
    .filter((row) => Number.isFinite(ms[row]! + numbers[row]!))
    .sort((a, b) => ms[a]! - ms[b]!);
  const changes = [...Map.groupBy(rows, (row) => id?.texts[row]).values()]
    .flatMap((own) => own.slice(1).map((row, at) => numbers[row]! - numbers[own[at]!]!))
    .filter(Boolean);
  const isSteady = new Set(changes).size < 5;
  return changes.length >= 30 && !isSteady && shareOf(changes, (change) => change > 0) >= 0.98;
}

export function describeId({ evidence, sample }: Inquiry, noun: string, id: Column[]): void {
  const series = new Set(id[0]!.texts.map((_, row) => id.map(({ texts }) => texts[row]).join("\n"))).size;
  evidence.push(
    `${noun}: ${named(id)} has ${series === 1 ? "one value that recurs" : `${series} values that recur`} through ${sample.rows} rows.`,
  );
}
