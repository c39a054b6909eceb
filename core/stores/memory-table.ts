import type { Item, Key, QueryOptions, Table } from "./table.ts";

/** Items by partition key and then by sort key. */
export type Partitions = Record<string, Record<string, Key>>;

const isLive = ({ expires_at = Infinity }: Item<unknown>): boolean => expires_at * 1000 > Date.now();

/** A table in memory. Items are copied in and out, as DynamoDB's are. */
export function memoryTable(partitions: Partitions = {}): Table {
  const held = ({ pk, sk }: Key): Key | undefined => {
    const item = Object.hasOwn(partitions[pk] ?? {}, sk) ? partitions[pk]![sk] : undefined;
    return item && isLive(item) ? item : undefined;
  };
  const read = <Fields>(key: Key): Item<Fields> | undefined => structuredClone(held(key)) as Item<Fields> | undefined;
  const write = (item: Key): void => {
    partitions[item.pk] ??= {};
    partitions[item.pk]![item.sk] = structuredClone(item);
  };
  return {
    get: async (key) => read(key),
    getMany: async (keys) => keys.map((key) => read(key)),
    async query<Fields>(pk: string, { prefix = "", between, newestFirst, limit }: QueryOptions = {}) {
      const keys = Object.keys(partitions[pk] ?? {})
        .filter((sk) => sk.startsWith(prefix) && (!between || (sk >= between[0] && sk <= between[1])))
        .filter((sk) => held({ pk, sk }))
        .sort();
      return (newestFirst ? keys.reverse() : keys).slice(0, limit).map((sk) => read<Fields>({ pk, sk })!);
    },
    put: async (item) => write(item),
    putMany: async (items) => items.forEach(write),
    async change<Fields extends object>(key: Key, next: (now: Fields | undefined) => Fields | undefined) {
      const changed = next(read<Fields>(key));
      if (changed) write({ ...changed, ...key });
      return read<Fields>(key);
    },
    async remove(keys) {
      for (const { pk, sk } of keys) delete partitions[pk]?.[sk];
    },
  };
}
