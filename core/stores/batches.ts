import { setTimeout as sleep } from "node:timers/promises";
import pMap from "p-map";

export function chunksOf<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/**
 * Like pMap, but a failure is thrown only once the calls under way have ended. Lambda freezes what a handler leaves
 * running, and a write that thawed in a later invocation would land on top of newer ones.
 */
export async function inParallel<Item>(
  items: Iterable<Item>,
  concurrency: number,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  const faults: unknown[] = [];
  const attempt = (item: Item): unknown => faults.length > 0 || work(item).catch((error) => faults.push(error));
  await pMap(items, attempt, { concurrency });
  if (faults.length > 0) throw faults[0];
}

const STALLS_ALLOWED = 8;

/** For calls that succeed with part of their work undone. `send` returns that part, and gets it again after a pause. */
export async function untilAllTaken<Item>(
  what: string,
  items: Item[],
  send: (items: Item[]) => Promise<Item[]>,
): Promise<void> {
  let left = items;
  for (let stalls = 0; left.length > 0; ) {
    const refused = await send(left);
    stalls = refused.length < left.length ? 0 : stalls + 1;
    if (stalls === STALLS_ALLOWED) throw new Error(`${what} kept refusing ${refused.length} of ${items.length} items.`);
    if (refused.length > 0) await sleep((0.5 + Math.random()) * 25 * 2 ** stalls);
    left = refused;
  }
}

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
