import { counts } from "./counts.ts";
import type { Cells, Kind } from "./kind.ts";
import { readings } from "./readings.ts";
import { trips } from "./trips.ts";

const DECLARED = [trips, counts, readings];

export type KindName = (typeof DECLARED)[number]["name"];

/** A table of the panel has the name of the first kind that fills it. */
export type PanelTable = KindName;

/** What SQL calls a table of sums. Any other table goes by its name. */
export type View = Extract<(typeof DECLARED)[number], { reduce: object }>["reduce"]["into"]["view"];

export type DeclaredKind = Kind & { name: KindName };

export const KINDS: DeclaredKind[] = DECLARED;

/** Undefined for zones, covariates and the like, which have no series of their own. */
export const findKind = (name: string): DeclaredKind | undefined => KINDS.find((kind) => kind.name === name);

export const kindNamed = (name: KindName): DeclaredKind => findKind(name)!;

export const tableOfKind = ({ name, reduce }: Kind): PanelTable => (reduce?.into.name ?? name) as PanelTable;

export const panelTables = (): PanelTable[] => [...new Set(KINDS.map(tableOfKind))];

export const kindsIn = (table: PanelTable): DeclaredKind[] => KINDS.filter((kind) => tableOfKind(kind) === table);

/** The table that the first dated one of these kinds fills. What has no dates is listed in the first table of all. */
export const tableFor = (kinds: readonly string[]): PanelTable =>
  tableOfKind(kinds.map(findKind).find(Boolean) ?? KINDS[0]!);

export function cellsOf(table: PanelTable): Cells {
  const { name, columns, series, reduce } = kindNamed(table);
  return reduce?.into ?? { name, view: name, columns, series, rows: "1" };
}

/** The columns of a table's cells that are neither its series nor its time. */
export const valueColumnsOf = ({ columns, series }: Cells): string[] =>
  Object.keys(columns).filter((name) => name !== series && name !== "time");

export const refreshOf = (table: PanelTable): Required<Kind>["refresh"] =>
  kindNamed(table).refresh ?? { stepMinutes: () => 60, afterSeconds: 30 };
