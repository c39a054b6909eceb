import { createHash } from "node:crypto";

// Shards are equal ranges of a hash of the series' id. So each day can have as many as it needs, and the first series in
// order of hash, which are the sample that models are fitted on, lie in its first shards.

const SLOTS = 2 ** 16;
export const SERIES_PER_SHARD = 512;

export const slotSql = (id: string): string => `('0x' || md5(${id})[:4])::INTEGER`;

/** A power of two. */
export const shardsFor = (series: number): number => 2 ** Math.max(0, Math.ceil(Math.log2(series / SERIES_PER_SHARD)));

/** SQL that is true for the slots of one shard. */
export const inShardSql = (shard: number, shards: number): string =>
  `slot >= ${(shard * SLOTS) / shards} AND slot < ${((shard + 1) * SLOTS) / shards}`;

/** Gives a function from a day's objects to those that hold these series. */
export function objectsHolding(ids: string[]): (objects: string[]) => string[] {
  const slots = ids.map((id) => createHash("md5").update(id).digest().readUInt16BE());
  return (objects) => [...new Set(slots.map((slot) => objects[Math.floor((slot * objects.length) / SLOTS)]!))];
}
