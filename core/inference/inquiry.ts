import { Ambiguity } from "../intake/ambiguity.ts";
import { type Field, listColumns, plainName } from "../intake/column-names.ts";
import type { Layout } from "../intake/layout.ts";
import type { Mapping } from "../intake/match.ts";
import type { Feed, LayoutSettings } from "../intake/settings.ts";
import type { Column, Sample } from "./sample.ts";

/** Settles what a file leaves open: by asking the user, or by throwing. */
export type Ask = (question: Ambiguity) => Promise<string>;

/** The answer of one who cannot ask, and leaves a setting for the user to fill in. */
export const LEFT_OPEN = "?";

/** What every step of working out one table shares. */
export interface Inquiry {
  sample: Sample;
  /** What is already set for its data set, which stands. */
  feed: Feed;
  /** Each guess, with its grounds. */
  evidence: string[];
  ask: Ask;
}

/** Which columns are what. */
export interface Roles {
  kind: Layout["kind"];
  fields: Partial<Record<Field, Column[]>>;
  /** Where each place or sensor has a column of its own. */
  series?: Column[] | undefined;
  /** Where the layout is one agency's, what that agency always does. */
  conventions?: LayoutSettings & { timeZone: string; agency: string };
}

export const named = (columns: Column[]): string => listColumns(columns.map(({ name }) => name));

/** The columns that the settings give for a field, if the table has them. */
export function stated({ sample, feed }: Pick<Inquiry, "sample" | "feed">, field: Field): Column[] | undefined {
  const names = [(feed.columns as Mapping | undefined)?.[field] ?? []].flat();
  const columns = names.flatMap(
    (name) => sample.columns.find((column) => plainName(column.name) === plainName(name)) ?? [],
  );
  return columns.length > 0 && columns.length === names.length ? columns : undefined;
}

/** The one candidate for a field, or the user's choice among several. */
export async function choose(
  inquiry: Inquiry,
  field: Field,
  what: string,
  candidates: Column[],
): Promise<Column | undefined> {
  if (candidates.length <= 1) return candidates[0];
  const names = candidates.slice(0, 12).map(({ name }) => name);
  const doubt = `more than one column could hold ${what}.`;
  const answer = await inquiry.ask(new Ambiguity(doubt, inquiry.feed.section, `columns.${field}`, names));
  return candidates[names.indexOf(answer)];
}

/** Fields from columns that may not have been found. */
export const present = (fields: Partial<Record<Field, Column | Column[] | undefined>>): Roles["fields"] =>
  Object.fromEntries(
    Object.entries(fields).flatMap(([field, found]) =>
      [found ?? []].flat().length > 0 ? [[field, [found].flat()]] : [],
    ),
  );
