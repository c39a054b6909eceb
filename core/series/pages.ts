// An issue as a snapshot: a page for each series and target, and a list of the series with their means alone.
import { hash } from "node:crypto";
import { groupsWithin } from "../stores/batches.ts";
import type { Snapshot } from "../stores/snapshots.ts";
import type { Issue, NamedSeries, SeriesRecord, SeriesRow, Summary } from "./rows.ts";

// DynamoDB holds 400 KB in an item.
const PAGE_BYTES = 200_000;

export interface PagedSummary extends Summary {
  /** By target: how many pages its list of series takes. */
  list_pages: Record<string, number>;
}

export interface ListedSeries extends NamedSeries {
  /** At each of the summary's `times`; null where nothing was predicted. */
  means: (number | null)[];
}

interface SeriesPage extends NamedSeries, Partial<Pick<SeriesRow, "support">> {
  actuals: (number | null)[];
  rows: Omit<SeriesRow, "series" | "target" | "support" | "actual">[];
}

type Kind = "series" | "totals";

// An id may be longer than a key.
const pageOf = (kind: Kind, target: string, series: string): string =>
  `${kind}#${hash("sha256", JSON.stringify([target, series])).slice(0, 24)}`;
const listPage = (target: string, at: number): string => `list#${at}#${target}`;

export function pagesOf(issue: Issue): { summary: PagedSummary; pages: Record<string, object> } {
  const { targets, times } = issue.summary;
  const pages: Record<string, SeriesPage | { listed: ListedSeries[] }> = {};
  const list_pages: PagedSummary["list_pages"] = {};
  for (const target of targets) {
    const listed: ListedSeries[] = [];
    for (const kind of ["series", "totals"] as const) {
      for (const { actuals, rows: all, ...named } of issue[kind]) {
        const own = all.filter((row) => row.target === target);
        const rows = own.map(({ series: _id, target: _target, support: _support, actual: _actual, ...row }) => row);
        const page = { ...named, support: own[0]?.support, actuals: actuals[target] ?? [], rows };
        pages[pageOf(kind, target, named.series)] = page;
        if (kind === "totals" || rows.length === 0) continue;
        const meanAt = new Map(rows.map(({ time, mean }) => [time, mean]));
        listed.push({ ...named, means: times.map((time) => meanAt.get(time) ?? null) });
      }
    }
    const groups = groupsWithin(listed, PAGE_BYTES, (each) => Buffer.byteLength(JSON.stringify(each)));
    for (const [at, group] of groups.entries()) pages[listPage(target, at)] = { listed: group };
    list_pages[target] = groups.length;
  }
  return { summary: { ...issue.summary, list_pages }, pages };
}

/** Those that have predictions of the target, in the order that they were issued in. */
export async function listSeries({ summary, pages }: Snapshot<PagedSummary>, target: string): Promise<ListedSeries[]> {
  const names = Array.from({ length: summary.list_pages[target] ?? 0 }, (_, at) => listPage(target, at));
  return (await pages<{ listed: ListedSeries[] }>(names)).flatMap((page) => page!.listed);
}

/** In the order of `ids`, less those that it does not have. */
export async function readSeries(
  { summary: { targets }, pages }: Snapshot<PagedSummary>,
  ids: string[],
  kind: Kind = "series",
): Promise<SeriesRecord[]> {
  const found = await pages<SeriesPage>(ids.flatMap((id) => targets.map((target) => pageOf(kind, target, id))));
  return ids.flatMap((series, at) => {
    const own = targets.map((target, offset) => ({ target, page: found[at * targets.length + offset]! }));
    if (!own[0]?.page) return [];
    const { name, borough } = own[0].page;
    const actuals = Object.fromEntries(own.map(({ target, page }) => [target, page.actuals]));
    const rows = own.flatMap(({ target, page }) =>
      page.rows.map((row): SeriesRow => ({ series, target, support: page.support!, ...row })),
    );
    return { series, name, borough, actuals, rows };
  });
}
