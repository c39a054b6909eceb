import type { RecordView } from "../../core/api/views/record.ts";
import { table } from "./output.ts";

type Fact = Omit<RecordView["time_zone"], "value"> & { value: unknown };

const sourceOf = ({ origin, from }: Fact): string =>
  ({ configured: `set by ${from}`, inferred: `inferred from ${from}`, default: "the default" })[origin];

/** What a data set is, and how each thing came to be known. */
export function recordTable(dataset: string, record: RecordView): string {
  const { kinds, step_minutes: step, time_zone, holidays, places, unit, layouts } = record;
  const facts: [string, Fact | null][] = [
    ...kinds.map((kind): [string, Fact] => ["kind", kind]),
    ["step", step && { ...step, value: `${step.value} minutes` }],
    ["time zone", time_zone],
    ["holidays", holidays],
    ["places", places],
    ["unit", unit],
    ...layouts.flatMap(({ columns, date_order, decimal_mark }): [string, Fact | null][] => {
      const [first, ...others] = Object.values(columns.value).flat().sort();
      return [
        ["layout", { ...columns, value: others.length > 0 ? `${first} and ${others.length} more` : first }],
        ["  date order", date_order],
        ["  decimal mark", decimal_mark],
      ];
    }),
  ];
  const rows = facts.flatMap(([name, fact]) => (fact ? [[name, String(fact.value), sourceOf(fact)]] : []));
  return table([dataset, "is", "how it is known"], rows);
}
