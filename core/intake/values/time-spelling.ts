import { sqlText } from "../../stores/duck.ts";
import { Ambiguity } from "../ambiguity.ts";
import type { Source, SourceColumn, Workspace } from "../formats/source.ts";
import { leanOn, type Question } from "../record.ts";
import type { DateOrder, Feed } from "../settings.ts";
import { isEmptySql, matches } from "./text-sql.ts";
import { textOf } from "./time-sql.ts";
import { isAmbiguousDate, parseTime } from "./times.ts";

/** A number beside a date may be an hour from 0, an hour from 1 to 24, or HHMM. Only the whole column tells which. */
export async function settleHours(
  { duck, warnings }: Workspace,
  source: Source,
  columns: SourceColumn[],
): Promise<SourceColumn[]> {
  if (columns.length !== 2) return columns;
  const [date, clock] = columns as [SourceColumn, SourceColumn];
  const number = `try_cast(try_cast(${clock.id}::VARCHAR AS DOUBLE) AS INTEGER)`;
  const [seen] = await duck.all<{ least: number; most: number; whole: number | null; large: number }>(
    `SELECT min(n) AS least, max(n) AS most, avg((n IS NOT NULL)::INTEGER) AS whole, avg((n >= 100)::INTEGER) AS large
     FROM (SELECT ${number} AS n FROM ${source.from} WHERE NOT ${isEmptySql(clock)})`,
  );
  const { least, most, whole, large } = seen!;
  const as = (id: string): SourceColumn[] => [date, { ...clock, id, type: "VARCHAR" }];
  if ((whole ?? 0) < 0.9) return columns;
  if (large > 0.5) return as(`printf('%0${most > 2400 ? 6 : 4}d', ${number})`);
  if (least < 1 || most !== 24) return columns;
  warnings.push(`"${clock.name}" runs to 24 and has no 0, so hour 1 was read as the hour from midnight.`);
  return as(`(${number} - 1)::VARCHAR`);
}

const NUMBERED_DATE =
  "^\\s*(?:(?i:mon|tue|wed|thu|fri|sat|sun)\\w*\\.?,? )?(\\d\\d?[-/. ] ?\\d\\d?[-/. ] ?(?:\\d{4}|\\d\\d))(?:\\D|$)";

/** Whether day or month comes first, from all of a file's dates at once. Undefined where it makes no difference. */
export async function settleDateOrder(
  { duck, warnings }: Workspace,
  source: Source,
  fields: SourceColumn[][],
  feed: Feed,
  question?: Question<DateOrder>,
): Promise<DateOrder | undefined> {
  const texts = fields.filter((columns) => columns.some(({ type }) => type === "VARCHAR"));
  if (feed.dateOrder || texts.length === 0) return feed.dateOrder;
  const all = texts.map((columns) => `SELECT ${textOf(columns)} AS text FROM ${source.from}`).join(" UNION ALL ");
  const dates = await duck.all<{ date: string; rows: number }>(
    `SELECT regexp_extract(text, ${sqlText(NUMBERED_DATE)}, 1) AS date, count(*) AS rows FROM (${all})
     WHERE ${matches("text", NUMBERED_DATE)} GROUP BY ALL ORDER BY date LIMIT 100000`,
  );
  const only = (order: DateOrder, other: DateOrder) =>
    dates.filter(({ date }) => parseTime(date, order) && !parseTime(date, other));
  const rowsOf = (some: typeof dates): number => some.reduce((sum, { rows }) => sum + rows, 0);
  const [monthFirst, dayFirst] = [only("mdy", "dmy"), only("dmy", "mdy")];
  const [mdy, dmy] = [rowsOf(monthFirst), rowsOf(dayFirst)];
  const name = `"${texts[0]![0]!.name}"`;
  const ask = (cause: string, ...orders: DateOrder[]): Ambiguity =>
    new Ambiguity(cause, feed.section, "dateOrder", orders);

  const short = dates.filter(({ date }) => /^\d\d-\d\d-\d\d$/.test(date));
  if (rowsOf(short) > rowsOf(dates) / 2) {
    throw ask(`dates in ${name}, such as ${short[0]!.date}, could begin or end with the year.`, "ymd", "mdy", "dmy");
  }
  if (Math.min(mdy, dmy) > 0.05 * (mdy + dmy)) {
    const both = `month-first dates (${monthFirst[0]!.date}) and day-first ones (${dayFirst[0]!.date})`;
    throw ask(`${name} has both ${both}. Rows that do not fit the setting will be set aside.`, "mdy", "dmy");
  }
  const open = dates.filter(({ date }) => isAmbiguousDate(date));
  const order = dmy > mdy ? "dmy" : "mdy";
  // So little could be a slip of the hand.
  const isThin = open.length > 0 && mdy + dmy < rowsOf(open) / 100;
  if (isThin && question?.recorded) return leanOn(question);
  if (open.length > 0 && mdy + dmy === 0) {
    const range = `${open[0]!.date} ... ${open.at(-1)!.date}`;
    throw ask(`every date in ${name} could be month-first or day-first (${range}).\n`, "mdy", "dmy");
  }
  if (mdy + dmy === 0) return undefined;
  const { date } = (order === "dmy" ? dayFirst : monthFirst)[0]!;
  if (question) question.shown = order;
  if (question?.recorded && question.recorded.value !== order) {
    warnings.push(
      `Dates in ${name}, such as ${date}, are in another order than those of ${question.recorded.from}, and were read as "${order}".`,
    );
  }
  if (isThin) {
    warnings.push(
      `Only a few dates in ${name}, such as ${date}, show their order. Set ${feed.section}.dateOrder to "${order}" to be sure.`,
    );
  }
  return order;
}
