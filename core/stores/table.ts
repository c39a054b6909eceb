export interface Key {
  pk: string;
  sk: string;
}

/** `expires_at` is in epoch seconds by the wall clock. An expired item is never returned. */
export type Item<Fields> = Key & Fields & { expires_at?: number };

export interface QueryOptions {
  prefix?: string;
  /** Both ends included. */
  between?: [string, string];
  newestFirst?: boolean;
  limit?: number;
}

/** A DynamoDB table. Reads are consistent; paging, batch sizes and partly failed batches are handled here. */
export interface Table {
  get<Fields>(key: Key): Promise<Item<Fields> | undefined>;
  /** In the order of `keys`, which may repeat. */
  getMany<Fields>(keys: Key[]): Promise<(Item<Fields> | undefined)[]>;
  query<Fields>(pk: string, options?: QueryOptions): Promise<Item<Fields>[]>;
  put<Fields extends object>(item: Item<Fields>): Promise<void>;
  /** Of items that share a key, the last is written. */
  putMany<Fields extends object>(items: Item<Fields>[]): Promise<void>;
  /**
   * Reads, changes and writes, starting again if another `change` came between. Return undefined to write nothing.
   * Where the reply to a write is lost, `next` is given its own result, so it must be safe to apply twice.
   */
  change<Fields extends object>(
    key: Key,
    next: (now: Fields | undefined) => Fields | undefined,
  ): Promise<Fields | undefined>;
  remove(keys: Key[]): Promise<void>;
}

export const expiresIn = (milliseconds: number): number => Math.ceil((Date.now() + milliseconds) / 1000);

/** An item's own fields, without the keys and the bookkeeping. */
export function fieldsOf<Fields extends object>(item: Item<Fields>): Fields {
  const {
    pk: _pk,
    sk: _sk,
    format: _format,
    revision: _revision,
    expires_at: _expires,
    ...fields
  } = item as Item<{ format?: number; revision?: number }>;
  return fields as Fields;
}

/** Above any sort key. */
export const LAST_TEXT = "\u{10FFFF}".repeat(256);
const PAGE = 500;

/** A partition's items, a page at a time. */
export async function* pagesOf<Fields>(table: Table, pk: string): AsyncGenerator<Item<Fields>[]> {
  for (let from: string | undefined; ; ) {
    const items: Item<Fields>[] = await table.query<Fields>(pk, {
      limit: PAGE + 1,
      ...(from && { between: [from, LAST_TEXT] }),
    });
    yield items.slice(0, PAGE);
    from = items[PAGE]?.sk;
    if (!from) return;
  }
}
