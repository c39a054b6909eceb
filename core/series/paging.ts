import { groupsWithin } from "../stores/batches.ts";

const PAGE_BYTES = 200_000;

/** Pages are found by how their names begin, and series 1 must not find series 10. */
export const seriesPage = (prefix: string, id: string | number): string => `${prefix}${String(id).length}:${id}`;

/** A list as pages that each fit an item, named so that they are read back in order. */
export function pagesOf<Item, Page>(prefix: string, items: Item[], page: (own: Item[]) => Page): Record<string, Page> {
  const groups = groupsWithin(items, PAGE_BYTES, (item) => Buffer.byteLength(JSON.stringify(item)));
  return Object.fromEntries(groups.map((own, at) => [prefix + String(at).padStart(5, "0"), page(own)]));
}
