/** A row's clean columns, with NaN for a number that could not be read, and what its reader found of it. */
export type Row = Readonly<Record<string, string | number | boolean | undefined>>;

/** The SQL for each finding of a file's reader, and for any column that it has under another name. */
export type Findings = Readonly<Record<string, string | undefined>>;

/** One condition in both of its forms. Files are judged in DuckDB, and events by functions that have none. */
export interface Condition {
  sql(findings: Findings): string;
  holds(row: Row): boolean;
}

/** Reasons to set a row aside, in order. The first whose condition holds is the row's. */
export type Rules = Readonly<Record<string, Condition>>;

export const isEmpty = (column: string): Condition => ({
  sql: (findings) => `${findings[column] ?? column} IS NULL`,
  holds: (row) => row[column] === undefined,
});

/** Of numbers, and false where one is empty. */
const ofNumbers = (columns: string[], sql: string, holds: (...values: number[]) => boolean): Condition => ({
  sql: () => sql,
  holds: (row) =>
    columns.every((name) => row[name] !== undefined) && holds(...columns.map((name) => Number(row[name]))),
});

export const isZero = (column: string): Condition => ofNumbers([column], `${column} = 0`, (value) => value === 0);

export const isFraction = (column: string): Condition =>
  ofNumbers([column], `${column} <> floor(${column})`, (value) => value !== Math.floor(value));

export const isOutside = (column: string, [least, most]: readonly [number, number]): Condition =>
  ofNumbers(
    [column],
    `${column} NOT BETWEEN '${least}'::DOUBLE AND '${most}'::DOUBLE`,
    (value) => !(value >= least && value <= most),
  );

/** Of two times. */
export const areApart = (one: string, other: string, ms: number): Condition =>
  ofNumbers([one, other], `abs(epoch_ms(${one}) - epoch_ms(${other})) > ${ms}`, (a, b) => Math.abs(a - b) > ms);

/** What only a reader can tell, from the whole file, the layout or the clock. False where it does not say. */
export const found = (finding: string): Condition => ({
  sql: (findings) => findings[finding] ?? "false",
  holds: (row) => row[finding] === true,
});

const joined = (operator: "AND" | "OR", conditions: Condition[]): Condition => ({
  sql: (findings) => conditions.map(({ sql }) => `(${sql(findings)})`).join(` ${operator} `),
  holds: (row) => conditions[operator === "AND" ? "every" : "some"](({ holds }) => holds(row)),
});

export const allOf = (...conditions: Condition[]): Condition => joined("AND", conditions);
export const anyOf = (...conditions: Condition[]): Condition => joined("OR", conditions);

export const isUnreadable = (...columns: string[]): Condition =>
  anyOf(...columns.map((name) => ofNumbers([name], `isnan(${name})`, Number.isNaN)));

/** A time that does not belong: by a file's name, by the rest of its rows, or by the clock when an event comes. */
export const STRAY_TIMES: Rules = {
  outside_month: found("outsideMonth"),
  outside_span: found("outsideSpan"),
  in_the_future: found("inTheFuture"),
};

/** Why an event's row is set aside; undefined if it counts. */
export function reasonFor(rules: Rules, row: Row): string | undefined {
  for (const reason in rules) if (rules[reason]!.holds(row)) return reason;
  return undefined;
}

/** The same rules for a file's rows: each reason, with its SQL. */
export const rulesSql = (rules: Rules, findings: Findings): [reason: string, condition: string][] =>
  Object.entries(rules).map(([reason, { sql }]) => [reason, sql(findings)]);
