import { type Duck, sqlText } from "../../stores/duck.ts";
import { Ambiguity } from "../ambiguity.ts";
import type { Source, SourceColumn } from "../formats/source.ts";
import { leanOn, type Question } from "../record.ts";
import type { Feed } from "../settings.ts";
import { type DecimalMark, digitsPattern, NEGATIVE, ORNAMENTS, PLAIN_DIGITS, SIGNS, WIDE_DIGITS } from "./numbers.ts";
import { isEmptySql, isNumeric, matches } from "./text-sql.ts";

const bareSql = (id: string): string =>
  `regexp_replace(translate(${id}::VARCHAR, '${WIDE_DIGITS}', '${PLAIN_DIGITS}'), ${sqlText(ORNAMENTS)}, '', 'g')`;
const digitsSql = (id: string): string => `regexp_replace(${bareSql(id)}, ${sqlText(SIGNS)}, '', 'g')`;

/** A DOUBLE: NULL where the value is empty, and NaN where it is no number. */
export function numberSql(column: SourceColumn, mark: DecimalMark): string {
  const { id, type } = column;
  if (isNumeric(column)) {
    // Widened as it stands, the FLOAT 12.3 would become 12.300000190734863.
    const value = type === "FLOAT" ? `${id}::VARCHAR::DOUBLE` : `${id}::DOUBLE`;
    return `CASE WHEN isfinite(${value}) THEN ${value} WHEN isinf(${value}) THEN 'NaN'::DOUBLE END`;
  }
  const pointed = (sql: string): string =>
    mark === "." ? `replace(${sql}, ',', '')` : `replace(replace(${sql}, '.', ''), ',', '.')`;
  const text = `${id}::VARCHAR`;
  const size = `try_cast(${pointed(digitsSql(id))} AS DOUBLE)`;
  return `CASE WHEN ${matches(text, `^-?\\d{1,20}(\\${mark}\\d+)?$`)} THEN ${mark === "." ? text : pointed(text)}::DOUBLE
    WHEN ${isEmptySql(column)} THEN NULL
    WHEN ${matches(digitsSql(id), digitsPattern(mark))} AND isfinite(${size})
      THEN ${size} * if(${matches(bareSql(id), NEGATIVE)}, -1, 1)
    ELSE 'NaN'::DOUBLE END`;
}

interface Evidence {
  /** Values that can only have a decimal point, and only a decimal comma. */
  point: number;
  comma: number;
  /** A value such as 1,234 that could have either. */
  either: string | null;
  /** Every value with a mark ends in 000, and so is whole either way. */
  allThousands: boolean;
}

async function weigh(duck: Duck, source: Source, { id }: SourceColumn): Promise<Evidence> {
  const fits = (mark: DecimalMark): string => matches("digits", digitsPattern(mark));
  const [evidence] = await duck.all<Evidence>(
    `SELECT coalesce(sum(n) FILTER (WHERE ${fits(".")} AND NOT ${fits(",")}), 0)::DOUBLE AS point,
       coalesce(sum(n) FILTER (WHERE ${fits(",")} AND NOT ${fits(".")}), 0)::DOUBLE AS comma,
       min(digits) FILTER (WHERE ${fits(".")} AND ${fits(",")} AND ${matches("digits", "[.,]")}) AS either,
       bool_and(suffix(digits, '000')) FILTER (WHERE ${matches("digits", "[.,]")}) AS "allThousands"
     FROM (SELECT ${digitsSql(id)} AS digits, count(*) AS n FROM ${source.from} GROUP BY ${id})`,
  );
  return evidence!;
}

/** Each column's decimal mark: the setting, else what its own values show, else the other columns', else the record. */
export async function settleDecimalMarks(
  duck: Duck,
  source: Source,
  columns: SourceColumn[],
  feed: Feed,
  wholeNumbers: SourceColumn[],
  question?: Question<DecimalMark>,
): Promise<Map<SourceColumn, DecimalMark>> {
  const marks = new Map(columns.map((column) => [column, feed.decimalMark ?? "."]));
  const texts = columns.filter((column) => !isNumeric(column));
  if (feed.decimalMark || texts.length === 0) return marks;
  const anyComma = texts.map(({ id }) => `contains(${id}::VARCHAR, ',')`).join(" OR ");
  const anyRow = async (from: string, condition: string): Promise<boolean> =>
    (await duck.all(`SELECT 1 FROM ${from} WHERE ${condition} LIMIT 1`)).length > 0;
  if (!source.semicolons && question?.recorded?.value !== "," && !(await anyRow(source.from, anyComma))) {
    const anyPoint = texts.map(({ id }) => matches(`${id}::VARCHAR`, "\\d\\.\\d\\d?$")).join(" OR ");
    if (question && (await anyRow(`(FROM ${source.from} LIMIT 1000)`, anyPoint))) question.shown = ".";
    return marks;
  }
  const all: Evidence[] = [];
  for (const column of texts) all.push(await weigh(duck, source, column));
  const lean = (evidence: Evidence[]): number => evidence.reduce((sum, { point, comma }) => sum + point - comma, 0);
  if (question && lean(all) !== 0) question.shown = lean(all) < 0 ? "," : ".";
  for (const [at, column] of texts.entries()) {
    const { point, comma, either, allThousands } = all[at]!;
    const leaning = point - comma || lean(all);
    const ask = (cause: string): Ambiguity => new Ambiguity(cause, feed.section, "decimalMark", [".", ","]);
    if (leaning === 0 && either && wholeNumbers.includes(column) && !allThousands) {
      // No count is 1.2, so 1,200 is twelve hundred.
      marks.set(column, either.includes(",") ? "." : ",");
      continue;
    }
    if (leaning === 0 && either) {
      const recorded = leanOn(question);
      if (!recorded) throw ask(`${either} in "${column.name}" could have a decimal mark or a thousands mark.`);
      marks.set(column, recorded);
      continue;
    }
    if (Math.min(point, comma) > Math.max(1, 0.05 * (point + comma))) {
      throw ask(`"${column.name}" has ${point} decimal points and ${comma} decimal commas.`);
    }
    marks.set(column, leaning < 0 ? "," : ".");
  }
  return marks;
}
