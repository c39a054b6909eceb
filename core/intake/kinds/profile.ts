import { isUnreadable } from "../../kinds/rules.ts";
import { numberFields, type OpenTable } from "../fields.ts";
import { judge, parseRows, type Verdicts } from "../verdicts.ts";

const GROUPS = ["hour", "weekday", "zone_num", "service_zone_num"] as const;

export async function judgeProfile(table: OpenTable): Promise<Verdicts> {
  const { distance, fare, ...others } = await numberFields(
    table,
    ...GROUPS,
    ...(["rate_code", "trip_count", "distance", "fare", "extra", "tip_amount"] as const),
  );
  const numbers = Object.entries({ ...others, trip_distance: distance, fare_amount: fare });
  const rows = await parseRows(table, Object.fromEntries(numbers.map(([name, sql]) => [name, `coalesce(${sql}, 0)`])));
  const from = judge(rows, [
    ["bad_number", isUnreadable(...numbers.map(([name]) => name)).sql({})],
    ["rate_code", "rate_code NOT IN (1, 2, 3)"],
    ["bad_number", GROUPS.map((name) => `${name} <> floor(${name}) OR abs(${name}) > 1e9`).join(" OR ")],
    ["bad_hour", "hour NOT BETWEEN 0 AND 23"],
    ["bad_weekday", "weekday NOT BETWEEN 0 AND 6"],
    ["bad_count", "trip_count < 0"],
  ]);
  return { from, original: table.source.columns, places: null };
}
