// DynamoDB holds 400 KB in an item, and Lambda 6 MB in a reply. Both leave room for what is wrapped around the rows.
const PAGE_BYTES = 200_000;
const REPLY_BYTES = 5_000_000;
// Rows of predictions shrink to a seventh or less, and base64 adds a third.
const GZIP_SAVES = 3;

/** Pages are found by how their names begin, and series 1 must not find series 10. */
export const seriesPage = (prefix: string, id: string | number): string => `${prefix}${String(id).length}:${id}`;

/** Runs of items whose sizes add up to at most `bytes`. An item that is larger stands alone. */
export function groupsWithin<Item>(items: Item[], bytes: number, sizeOf: (item: Item) => number): Item[][] {
  const groups: Item[][] = [];
  let room = -1;
  for (const item of items) {
    const size = sizeOf(item);
    if (size > room) {
      groups.push([]);
      room = bytes;
    }
    groups.at(-1)!.push(item);
    room -= size;
  }
  return groups;
}

/** A list as pages that each fit an item, named so that they are read back in order. */
export function pagesOf<Item, Page>(prefix: string, items: Item[], page: (own: Item[]) => Page): Record<string, Page> {
  const groups = groupsWithin(items, PAGE_BYTES, (item) => Buffer.byteLength(JSON.stringify(item)));
  return Object.fromEntries(groups.map((own, at) => [prefix + String(at).padStart(5, "0"), page(own)]));
}

/** How many of these parts of an answer, from the first on, fit in one reply; at least one. */
export function partsInReply(parts: unknown[], headers: Record<string, string | undefined>): number {
  const room = /\bgzip\b/.test(headers["accept-encoding"] ?? "") ? GZIP_SAVES * REPLY_BYTES : REPLY_BYTES;
  // The body travels as a string inside Lambda's own JSON, where each quote is escaped.
  const sizeOf = (part: unknown): number => Buffer.byteLength(JSON.stringify(JSON.stringify(part)));
  return groupsWithin(parts, room, sizeOf)[0]?.length ?? 0;
}
