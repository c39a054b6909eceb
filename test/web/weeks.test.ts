import { expect, it } from "vitest";
import { weekHolding, weeksAfter } from "../../web/views/forecast/weeks.ts";

const weeks = weeksAfter("2024-02-20", 16);

it("cuts a horizon into weeks, the last of them short", () => {
  expect(weeks).toEqual([
    { from: "2024-02-21", last: "2024-02-27", days: 7 },
    { from: "2024-02-28", last: "2024-03-05", days: 7 },
    { from: "2024-03-06", last: "2024-03-07", days: 2 },
  ]);
  expect(weeksAfter("2024-02-20", 3)).toEqual([{ from: "2024-02-21", last: "2024-02-23", days: 3 }]);
});

it.each([
  ["the chosen week, before today's", "2024-03-06", "2024-03-05", "2024-03-06"],
  ["today's week, when none is chosen", undefined, "2024-03-05", "2024-02-28"],
  ["today's week, when the chosen one has passed", "2024-02-14", "2024-02-28", "2024-02-28"],
  ["the first week, when the forecast ends before today", undefined, "2024-03-08", "2024-02-21"],
])("opens on %s", (_, chosen, today, from) => {
  expect(weekHolding(weeks, chosen, today).from).toBe(from);
});
