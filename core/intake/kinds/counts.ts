import { InputError } from "../../errors.ts";
import { counts } from "../../kinds/counts.ts";
import { rulesSql } from "../../kinds/rules.ts";
import { sqlText } from "../../stores/duck.ts";
import { DAY, WEEK } from "../../time/clock.ts";
import { columnsOf, numberFields, type OpenTable, placeField, placeKindOf, timeFields } from "../fields.ts";
import { stage } from "../formats/source.ts";
import { SINGLE_PLACE } from "../tables.ts";
import { judge, outsideSpanSql, parseRows, type Verdicts } from "../verdicts.ts";
import { observedWeather } from "./covariates.ts";
import { withoutRepeats } from "./repeated-counts.ts";
import { COUNTED_PLACE, describedSql } from "./stations.ts";
import { rowPerCell } from "./wide.ts";
import { unknownZoneSql } from "./zone-rule.ts";

/** Daily totals stand at the midnight that begins their day, whatever time of day they were stamped with. */
async function onTheirDays(table: OpenTable, rows: string): Promise<string> {
  type Seen = Record<"times" | "gap" | "clocks" | "utcClocks" | "utcClock" | "clock", number>;
  const [{ times, gap, clocks, clock, utcClocks, utcClock }] = (await table.work.duck.all<Seen>(
    `SELECT count(*) AS times, min(gap) AS gap, count(DISTINCT ms % ${DAY}) AS clocks, max(ms % ${DAY}) AS clock,
       count(DISTINCT instant % ${DAY}) AS "utcClocks", max(instant % ${DAY}) AS "utcClock"
     FROM (SELECT *, ms - lag(ms) OVER (ORDER BY ms) AS gap
       FROM (SELECT DISTINCT epoch_ms(time) AS ms, instant FROM ${rows} WHERE time IS NOT NULL))`,
  )) as [Seen];
  const { name } = columnsOf(table, "time")[0]!;
  if (times >= 4 && gap > WEEK - DAY) {
    throw new InputError(`the times in "${name}" are a week or more apart. Counts must be by the day, or finer.`);
  }
  const dated = (day: string): string => `(SELECT * REPLACE (${day} AS time) FROM ${rows})`;
  if (times >= 2 && utcClocks === 1 && utcClock === 0) return dated("coalesce(epoch_ms(instant), time)");
  if (times < 4 || clock === 0 || (clocks > 1 && utcClocks !== 1)) return rows;
  table.work.warnings.push(`"${name}" has one time of day throughout, so each count was read as its whole day's.`);
  return dated("date_trunc('day', time)::TIMESTAMP");
}

export async function judgeCounts(given: OpenTable): Promise<Verdicts> {
  const table = rowPerCell(given, "place", "pickups");
  const { fields, seriesColumns } = table.layout;
  const places = fields.place ? await placeKindOf(table, "place") : "own";
  const { time } = await timeFields(given, "time");
  const { pickups } = await numberFields(table, "pickups");
  const place = fields.place ? await placeField(table, "place", places) : sqlText(SINGLE_PLACE);
  const parsed = await parseRows(table, { time: time.local, instant: time.instant, place, pickups });
  const rows = await onTheirDays(table, parsed);
  const findings = {
    outsideSpan: await outsideSpanSql(table, rows, "time"),
    columnPerPlace: String(Boolean(seriesColumns)),
    unknownZone: await unknownZoneSql(table, places, "try_cast(place AS INTEGER)"),
  };
  const judged = judge(rows, rulesSql(counts.rules, findings));
  const once = await withoutRepeats(table, judged);
  const from =
    once || seriesColumns
      ? await stage(table.work, "counts", `FROM ${once ?? judged} ORDER BY source_row, place`)
      : judged;
  const described = places === "own" ? describedSql(table, from, COUNTED_PLACE) : undefined;
  const observed = await observedWeather(given, time);
  return { from, original: table.source.columns, places, time: "time", described, observed };
}
