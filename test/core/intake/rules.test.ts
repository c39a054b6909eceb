import fc from "fast-check";
import { expect, it } from "vitest";
import { judge } from "../../../core/intake/verdicts.ts";
import { counts } from "../../../core/kinds/counts.ts";
import { readings } from "../../../core/kinds/readings.ts";
import { reasonFor, rulesSql } from "../../../core/kinds/rules.ts";
import { trips } from "../../../core/kinds/trips.ts";
import { openDuck, sqlText, sqlTime } from "../../../core/stores/duck.ts";
import { DAY } from "../../../core/time/clock.ts";

const FINDINGS = [
  ...["outsideMonth", "outsideSpan", "inTheFuture", "unknownZone", "placedInShapes", "placedInCells"],
  ...["dropoffGiven", "hasFares", "columnPerPlace"],
];

const mostly = (usual, ...odd) =>
  fc.oneof({ arbitrary: fc.constant(usual), weight: 3 }, { arbitrary: fc.constantFrom(...odd), weight: 1 });

const CELLS = {
  VARCHAR: { values: mostly("a", undefined), sql: sqlText },
  TIMESTAMP: { values: mostly(0, undefined, 366 * DAY, 367 * DAY), sql: sqlTime },
  number: { values: mostly(7, undefined, Number.NaN, 0, -1, 0.5, 200, 201, 2e9), sql: (value) => `'${value}'::DOUBLE` },
  BOOLEAN: { values: mostly(false, true), sql: String },
};

it.each([trips, counts, readings])("gives $name the same reason in a file as in an event", async (kind) => {
  const types = Object.entries({ ...kind.columns, ...Object.fromEntries(FINDINGS.map((name) => [name, "BOOLEAN"])) });
  const cellOf = (type) => CELLS[type] ?? CELLS.number;
  const arbitrary = fc.record(Object.fromEntries(types.map(([name, type]) => [name, cellOf(type).values])));
  const rows = fc.sample(arbitrary, { seed: 3, numRuns: 1500 });
  const values = rows.map((row, at) => {
    const cells = types.map(([name, type]) => (row[name] === undefined ? "NULL" : cellOf(type).sql(row[name])));
    return `(${at}, NULL::VARCHAR, ${cells.join()})`;
  });
  const file = `(VALUES ${values.join()}) AS file (line, flaw, ${types.map(([name]) => `"${name}"`).join()})`;
  const rules = rulesSql(kind.rules, Object.fromEntries(FINDINGS.map((name) => [name, name])));

  await using duck = await openDuck();
  const judged = await duck.all(`SELECT reason FROM ${judge(file, rules)} ORDER BY line`);
  const reasons = rows.map((row) => reasonFor(kind.rules, row) ?? null);
  expect(judged.map(({ reason }) => reason)).toEqual(reasons);
  expect(new Set(reasons)).toEqual(new Set([null, ...Object.keys(kind.rules)]));
});
