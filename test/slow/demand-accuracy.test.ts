import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { openDuck, sqlText } from "../../core/stores/duck.ts";
import { run } from "../e2e/stack.ts";
import { realDataFor } from "./real-data.ts";

const COUNTS = realDataFor("the accuracy of demand", "taxi/yellow/zone_hourly_2024-01_2024-03.parquet");
const CLI = join(import.meta.dirname, "../../bin/streetcast.ts");

describe.skipIf(!COUNTS)("demand on the yellow hourly counts, from 2024-03-11", () => {
  let scores: Map<number, Record<string, number>>;

  // Scored from the written rows and the original counts, with none of the pipeline's own scoring.
  beforeAll(async () => {
    await using duck = await openDuck();
    const out = join(duck.folder, "demand.parquet");
    const { code, stderr } = await run(process.execPath, [
      CLI,
      "backtest",
      "demand",
      COUNTS,
      "--from",
      "2024-03-11",
      "--out",
      out,
    ]);
    expect(code, stderr).toBe(0);
    const rows = await duck.all<Record<string, number>>(`
      WITH counts AS (
        SELECT timestamp AS hour, zone_id, demand, avg(demand) OVER (PARTITION BY zone_id) >= 5 AS busy
        FROM ${sqlText(COUNTS)} WHERE timestamp >= '2024-03-11' AND zone_id <= 263),
      joined AS (SELECT *, abs(predicted_trips - demand) AS gap FROM ${sqlText(out)} JOIN counts USING (zone_id, hour)),
      reaches AS (SELECT horizon_hours, quantile_disc(gap, 0.95) AS reach FROM joined WHERE busy GROUP BY ALL)
      SELECT horizon_hours, count(*) / (SELECT count(*) FROM counts) AS answered, count(*) FILTER (actual <> demand) AS misread,
        100 * sum(gap) / sum(demand) AS wape, 100 * (sum(predicted_trips) / sum(demand) - 1) AS bias,
        100 * avg((demand BETWEEN lower AND upper)::INTEGER) FILTER (busy) AS coverage,
        avg(upper - lower + 40 * greatest(0, lower - demand, demand - upper)) FILTER (busy) AS winkler,
        avg(2 * reach + 40 * greatest(0, gap - reach)) FILTER (busy) AS constant_winkler
      FROM joined JOIN reaches USING (horizon_hours) GROUP BY horizon_hours ORDER BY horizon_hours`);
    console.table(rows);
    scores = new Map(rows.map((row) => [row.horizon_hours!, row]));
  });

  it.each([
    [1, 15.2],
    [24, 17.8],
  ])("at horizon %i has a WAPE of at most %f, over every zone and hour", (horizon, most) => {
    expect(scores.get(horizon)).toMatchObject({ answered: 1, misread: 0 });
    expect(scores.get(horizon)!.wape).toBeLessThanOrEqual(most);
  });

  it.each([1, 3, 24])(
    "at horizon %i covers 93 to 97 percent in busy zones, a fifth better than any constant width",
    (horizon) => {
      const { coverage, winkler, constant_winkler } = scores.get(horizon)!;
      expect(coverage).toBeGreaterThanOrEqual(93);
      expect(coverage).toBeLessThanOrEqual(97);
      expect(winkler).toBeLessThanOrEqual(0.8 * constant_winkler!);
    },
  );
});
