import type { Cell } from "../../core/api/csv.ts";

/** The columns, less those that no row fills: revenue where there are no fares, and boroughs where there are none. */
export const filledIn = <Name extends string>(columns: Name[], rows: Record<NoInfer<Name>, Cell>[]): NoInfer<Name>[] =>
  columns.filter((name) => !/^borough$|revenue/.test(name) || rows.some((row) => row[name] !== null));
