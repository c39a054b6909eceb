import { randomUUID } from "node:crypto";
import { LRUCache } from "lru-cache";
import { fieldsOf, type Key, type Table } from "./table.ts";

/** A set of items that is replaced all at once: the items are written aside, and then one pointer moves. */
export interface Snapshot<Summary> {
  summary: Summary;
  /** In the order of their names. Callers share the pages: change none. */
  pages<Page extends object>(names: string[]): Promise<(Page | undefined)[]>;
}

/** It names every partition that may hold pages, so whatever a writer leaves by dying, the next one removes. */
interface Pointer<Summary> {
  summary?: Summary;
  current?: string;
  /** Left for readers that had already followed the pointer. */
  previous?: string | undefined;
  /** Being written. Of two writers at once, the later to begin wins. */
  draft?: string | undefined;
  /** Still to be removed. */
  stale?: string[];
}

/** A name has a snapshot for each version, so that one can be written before the version serves. */
export const snapshotName = (predictor: string, dataset: string): string => `${predictor}#${dataset}`;

interface Newest {
  id: string;
  /** The names whose readers are being sent to another version. */
  switching?: string[] | undefined;
}

const NEWEST = { pk: "snapshots", sk: "newest" };

/** Changes whenever what any name gives does. Undefined before the first snapshot, and while it may change unnoticed. */
export async function newestSnapshot(table: Table): Promise<string | undefined> {
  const newest = await table.get<Newest>(NEWEST);
  return newest?.switching?.length ? undefined : newest?.id;
}

async function announce(table: Table, switching = (names: string[]) => names): Promise<void> {
  await table.change<Newest>(NEWEST, (now) => ({ id: randomUUID(), switching: switching(now?.switching ?? []) }));
}

/** Call it before readers are sent to another version, and `removeSnapshots` after. */
export const beginSwitch = (table: Table, name: string): Promise<void> =>
  announce(table, (names) => [...new Set([...names, name])]);

const retiring = <Summary>(now: Pointer<Summary> | undefined, partition: string | undefined): Pointer<Summary> => ({
  ...now,
  stale: [...new Set([...(now?.stale ?? []), ...(partition ? [partition] : [])])],
});

/** Each page, by name, becomes one item of at most 400 KB. */
export async function publishSnapshot<Summary, Page extends object>(
  table: Table,
  name: string,
  version: string,
  summary: Summary,
  pages: Record<string, Page>,
): Promise<void> {
  const draft = `${name}#${randomUUID()}`;
  const change = (next: (now?: Pointer<Summary>) => Pointer<Summary> | undefined) =>
    table.change<Pointer<Summary>>({ pk: name, sk: version }, next);

  await change((now) => (now?.draft === draft ? undefined : { ...retiring(now, now?.draft), draft }));
  await table.putMany(Object.entries(pages).map(([sk, page]) => ({ ...page, pk: draft, sk })));
  const { stale = [] } = (await change((now) => {
    if (now?.current === draft || now?.previous === draft) return undefined;
    if (now?.draft !== draft) return retiring(now, draft);
    return { ...retiring(now, now.previous), summary, current: draft, previous: now.current, draft: undefined };
  }))!;
  await announce(table);
  if (stale.length === 0) return;
  for (const partition of stale) await table.remove(await table.query(partition));
  await change((now) => ({ ...now, stale: now?.stale?.filter((partition) => !stale.includes(partition)) ?? [] }));
}

export async function removeSnapshot(table: Table, name: string, version: string): Promise<void> {
  const key = { pk: name, sk: version };
  // Readers must find it gone before its pages go.
  const gone = await table.change<Pointer<unknown>>(key, (now) => {
    const named = [now?.current, now?.previous, now?.draft, ...(now?.stale ?? [])];
    return now && { stale: named.filter((partition) => partition !== undefined) };
  });
  for (const partition of gone?.stale ?? []) await table.remove(await table.query(partition));
  if (gone) await table.remove([key]);
}

/** All but that of `kept`, or none if that version has none. Nothing may be publishing under the name. */
export async function removeSnapshots(table: Table, name: string, kept?: string): Promise<void> {
  const pointers = await table.query<Pointer<unknown>>(name);
  if (kept === undefined || pointers.some(({ sk, current }) => sk === kept && current))
    for (const { sk } of pointers) if (sk !== kept) await removeSnapshot(table, name, sk);
  await announce(table, (names) => names.filter((each) => each !== name));
}

/** A snapshot's pages never change, and its partition's name is never used again. The size is in characters of JSON. */
const pagesRead = new LRUCache<string, object>({
  maxSize: 32 * 2 ** 20,
  sizeCalculation: (page, key) => key.length + JSON.stringify(page).length,
});

class ReplacedError extends Error {}

async function readPages(
  table: Table,
  pointer: Key,
  partition: string,
  names: string[],
): Promise<(object | undefined)[]> {
  const found = new Map(names.map((name) => [name, pagesRead.get(`${partition} ${name}`)]));
  const keys = [...found].flatMap(([sk, page]) => (page ? [] : { pk: partition, sk }));
  if (keys.length > 0) {
    const items = await table.getMany<object>(keys);
    // Two snapshots may have come while the pages were read, and the second removes this one.
    const now = await table.get<Pointer<unknown>>(pointer);
    if (now?.current !== partition && now?.previous !== partition) throw new ReplacedError();
    for (const item of items.filter((each) => each !== undefined)) {
      found.set(item.sk, fieldsOf(item));
      pagesRead.set(`${partition} ${item.sk}`, found.get(item.sk));
    }
  }
  return names.map((name) => found.get(name));
}

/**
 * Gives `read` the snapshot of the first of `versions` that has one, or else the one that has replaced them. If that is
 * removed meanwhile, `read` starts again. Undefined if there is none.
 */
export async function readSnapshot<Summary, Result>(
  table: Table,
  name: string,
  versions: string[],
  read: (snapshot: Snapshot<Summary>) => Promise<Result>,
): Promise<Result | undefined> {
  for (;;) {
    const pointers = (await table.query<Pointer<Summary>>(name)).filter(({ current }) => current);
    const chosen = versions.flatMap((version) => pointers.filter(({ sk }) => sk === version))[0] ?? pointers[0];
    if (!chosen) return undefined;
    const pages = (names: string[]): Promise<unknown> => readPages(table, chosen, chosen.current!, names);
    try {
      return await read({ summary: chosen.summary, pages } as Snapshot<Summary>);
    } catch (error) {
      if (!(error instanceof ReplacedError)) throw error;
    }
  }
}
