import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, it } from "vitest";
import { csvOf } from "../../../core/api/csv.ts";

const readBack = (name) => parse(csvOf(["name", "trips"], [{ name, trips: -1.5 }]))[1];

it.each(["=1+1", "+1+1", "-1+1", "@SUM(A1)", "  =1+1", "\t=1+1"])("keeps %j from being run as a formula", (name) => {
  expect(readBack(name)).toEqual([`'${name}`, "-1.5"]);
});

it("gives back any other text as it was", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a,;"\r\n =é🚕') }).map((rest) => `x${rest}`);
  fc.assert(
    fc.property(text, (name) => void expect(readBack(name)).toEqual([name, "-1.5"])),
    { seed: 1 },
  );
});

it("leaves a missing value empty, and quotes a semicolon", () => {
  expect(csvOf(["a", "b"], [{ a: null, b: "x;=1" }])).toBe('a,b\r\n,"x;=1"\r\n');
});
