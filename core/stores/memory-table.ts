import type { Item, Key, QueryOptions, Table } from "./table.ts";

/** Items by partition key and then by sort key. It is plain data, so another process can be handed it as JSON. */
export type Partitions = Record<string, Record<string, Key>>;

/** A table in memory: the catalog of a backtest, which has no stack. Nothing in it expires. */
export function memoryTable(partitions: Partitions = {}): Table {
  const read = <Fields>({ pk, sk }: Key): Item<Fields> | undefined => partitions[pk]?.[sk] as Item<Fields> | undefined;
  const write = (item: Key): void => {
    partitions[item.pk] ??= {};
    partitions[item.pk]![item.sk] = item;
  };
  return {
    get: async (key) => read(key),
    getMany: async (keys) => keys.map((key) => read(key)),
    async query<Fields>(pk: string, { prefix = "", between, newestFirst, limit }: QueryOptions = {}) {
      const keys = Object.keys(partitions[pk] ?? {})
        .filter((sk) => sk.startsWith(prefix) && (!between || (sk >= between[0] && sk <= between[1])))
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
