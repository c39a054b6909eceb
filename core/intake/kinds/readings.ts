import { readings } from "../../kinds/readings.ts";
import { rulesSql } from "../../kinds/rules.ts";
import { clockIn, QUARTER_HOUR } from "../../time/clock.ts";
import { idField, type OpenTable, timeFields } from "../fields.ts";
import { stage } from "../formats/source.ts";
import { judge, outsideSpanSql, parseRows, type Verdicts } from "../verdicts.ts";
import { measurements, mergeLanesSql } from "./lanes.ts";
import { IS_LOCATED } from "./references.ts";
import { rowPerCell } from "./wide.ts";

/**
 * Adds `first_instant` and `last_instant` at which the clock showed each row's time. They differ in autumn's repeated
 * hour, and are NULL in the hour that spring skips.
 */
async function withInstants({ work, layout }: OpenTable, rows: string): Promise<string> {
  const clock = clockIn(layout.feed.timeZone);
  const quarters = await work.duck.all<{ start: number }>(
    `SELECT DISTINCT epoch_ms(time) // ${QUARTER_HOUR} * ${QUARTER_HOUR} AS start FROM ${rows}
     WHERE instant IS NULL AND time IS NOT NULL ORDER BY start`,
  );
  const instantSql = (which: 0 | -1): string => {
    // An offset holds for months, so SQL is told only where it changes.
    const changes = quarters
      .map(({ start }) => ({ start, shift: (clock.instantsOf(start).at(which) ?? Number.NaN) - start }))
      .filter(({ shift }, at, all) => !Object.is(shift, all[at - 1]?.shift));
    return `coalesce(instant, epoch_ms(time) + ${shiftSql(changes)})`;
  };
  return `(SELECT *, ${instantSql(0)} AS first_instant, ${instantSql(-1)} AS last_instant FROM ${rows})`;
}

function shiftSql(changes: { start: number; shift: number }[]): string {
  if (changes.length <= 1) return Number.isFinite(changes[0]?.shift) ? `(${changes[0]!.shift})` : "NULL";
  const [earlier, later] = [changes.slice(0, changes.length >> 1), changes.slice(changes.length >> 1)];
  return `if(epoch_ms(time) < ${later[0]!.start}, ${shiftSql(earlier)}, ${shiftSql(later)})`;
}

const CAME_TWICE = "first_instant <> last_instant";

/**
 * SQL that numbers a sensor's rows for one time. In autumn's repeated hour the second belongs to the second time round,
 * even if the first was empty. Anywhere else the first that has a speed counts, and the others are repeats.
 */
async function turnSql({ work }: OpenTable, rows: string): Promise<string> {
  const key = "sensor_id, lane, time, instant";
  // Most files have no repeats, and finding that out is much quicker than sorting them.
  const repeats = await work.duck.all(`SELECT 1 FROM ${rows} GROUP BY hash(${key}) HAVING count(*) > 1 LIMIT 1`);
  if (repeats.length === 0) return "1";
  return `row_number() OVER (PARTITION BY ${key} ORDER BY reason IS NOT NULL AND NOT (${CAME_TWICE}), source_row)`;
}

export async function judgeReadings(given: OpenTable): Promise<Verdicts> {
  const table = rowPerCell(given, "sensor_id", "speed");
  const { time } = await timeFields(given, "time");
  const measured = await measurements(table);
  const rows = await parseRows(table, {
    sensor_id: idField(table, "sensor_id"),
    time: time.local,
    instant: time.instant,
    lane: idField(table, "lane"),
    ...measured,
  });
  const findings = { outsideSpan: await outsideSpanSql(table, rows, "time"), timestamp: "first_instant" };
  const judged = judge(await withInstants(table, rows), rulesSql(readings.rules, findings));
  const from = await stage(
    table.work,
    "readings",
    `SELECT * EXCLUDE (instant, first_instant, last_instant, turn, flaw) REPLACE (
         coalesce(reason, if(turn > if(${CAME_TWICE}, 2, 1), 'repeated', NULL)) AS reason,
         if(${IS_LOCATED}, latitude, NULL) AS latitude, if(${IS_LOCATED}, longitude, NULL) AS longitude),
       if(turn = 1, first_instant, last_instant) AS timestamp
     FROM (SELECT *, ${await turnSql(table, rows)} AS turn FROM ${judged})
     ORDER BY timestamp, sensor_id, source_row`,
  );
  const merged = table.layout.fields.lane && mergeLanesSql(from);
  return { from, original: table.source.columns, places: null, time: "time", merged };
}
