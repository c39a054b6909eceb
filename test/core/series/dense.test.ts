import { expect, it } from "vitest";
import { readDense } from "../../../core/panel/dense.ts";
import { DAY } from "../../../core/time/clock.ts";
import { at, countsFile, historyOf } from "../predictors/demand/counts.ts";

it("gives sums by series and step, with zero for a quiet step and NaN for one that is missing or cut short", async () => {
  const counts = { 4: () => 60, 5: (local) => (local < at("2024-01-02") ? 1 : undefined) };
  const history = await historyOf([
    await countsFile("2023-12-01", "2024-01-03", counts),
    await countsFile("2024-01-04", "2024-01-05 12:00", counts),
  ]);
  const spans = [{ from: at("2024-01-01"), to: at("2024-01-07") }];
  const { mask, series } = await readDense(history, { measures: [{ sql: "sum(pickups)" }], step: DAY, spans });
  expect([...mask]).toEqual([1, 1, 0, 1, 0, 0]);
  expect([...series].map(([place, [values]]) => [place, ...values!])).toEqual([
    ["4", 1440, 1440, Number.NaN, 1440, Number.NaN, Number.NaN],
    ["5", 24, 0, Number.NaN, 0, Number.NaN, Number.NaN],
  ]);
});
