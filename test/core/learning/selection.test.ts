import fc from "fast-check";
import { expect, it } from "vitest";
import { evenRows } from "../../../core/learning/examples.ts";
import { isClearlyBetter } from "../../../core/learning/selection.ts";
import { sortedBy } from "../../../core/learning/sorting.ts";

/** Ten days of ten examples, each with an actual value of zero. */
const EXAMPLES = { time: Float64Array.from({ length: 100 }, (_, row) => row), actual: new Float64Array(100) };
const erring = (onDay) => EXAMPLES.time.map((time) => onDay(Math.floor(time / 10)));

it("prefers a rival that gains a little every day, and not one whose larger gain is one lucky day's", () => {
  const standing = erring((day) => (day === 3 ? 50 : 10));
  const [steady, lucky] = [standing.map((error) => error - 1), erring((day) => (day === 3 ? 5 : 11))];
  expect([steady, lucky].map((rival) => isClearlyBetter(rival, standing, EXAMPLES, 10))).toEqual([true, false]);
});

it("samples no row twice, and none that is not there", () => {
  const holds = fc.property(fc.integer({ min: 1, max: 500 }), fc.integer({ min: 1, max: 500 }), (count, most) => {
    const rows = evenRows(count, most);
    expect(new Set(rows).size).toBe(Math.min(count, most));
    expect(rows.at(-1)).toBeLessThan(count);
  });
  fc.assert(holds, { seed: 1, numRuns: 300 });
});

it("sorts as a stable sort with a comparator does", () => {
  const holds = fc.property(fc.array(fc.integer({ min: -5, max: 5 })), (keys) => {
    const items = keys.map((key, at) => ({ key: key / 3, at }));
    expect(sortedBy(items, ({ key }) => key)).toEqual(items.toSorted((a, b) => a.key - b.key));
  });
  fc.assert(holds, { seed: 1 });
});
