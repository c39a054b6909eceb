import { cachedModels } from "../../../core/registry/models.ts";
import type { Services } from "../../../core/registry/services.ts";
import { chunksOf } from "../../../core/stores/batches.ts";
import type { Lake } from "../../../core/stores/lake.ts";
import type { Key, Table } from "../../../core/stores/table.ts";

/**
 * The services of one process. After each write that lands it asks `diesAfter`, and once that says yes, no call of the
 * process reaches a store again: not a `catch`, a `finally` or a disposal.
 */
export function mortal(services: Services, diesAfter: (write: string) => boolean) {
  const real = services.stores;
  const [calls, holders] = [[] as Promise<unknown>[], new Set<string>()];
  let dead = false;

  /** `writeOf` names what the call wrote, if anything. */
  async function reach(call: () => Promise<unknown>, writeOf: () => string | undefined = () => undefined) {
    if (dead) throw new Error("The process is dead.");
    calls.push(call());
    const result = await calls.at(-1);
    const write = writeOf();
    if (write && !dead) dead = diesAfter(write);
    if (dead) throw new Error("The process is dead.");
    return result;
  }

  /** Each of `writes` names the target of a method that writes. */
  const guarded = (name: string, store: object, writes: Record<string, (...args) => string>) =>
    Object.fromEntries(
      Object.entries(store).map(([method, call]) => [
        method,
        (...args) =>
          reach(
            () => call(...args),
            () => writes[method] && `${name}.${method} ${writes[method](...args)}`,
          ),
      ]),
    );

  /** A batch is not one write: it may be cut short, and its items land in any order. */
  const inHalves = (write) => async (items: unknown[]) => {
    for (const half of items.length > 0 ? chunksOf(items.toReversed(), Math.ceil(items.length / 2)) : [])
      await write(half);
  };

  function lakeOf(name: string, lake: Lake): Lake {
    const own = guarded(name, lake, { put: String, upload: String, copy: (_, to) => to, remove: ([key]) => key });
    return { ...own, remove: inHalves(own.remove) };
  }

  function tableOf(name: string, table: Table): Table {
    const partition = (items: Key | Key[]) => [items].flat()[0].pk;
    const own = guarded(name, table, { put: partition, putMany: partition, remove: partition });
    function change(key, next) {
      let written;
      const noting = (now) => {
        written = next(now);
        if (written && key.pk === "lease") holders.add(written.holder);
        return written;
      };
      return reach(
        () => table.change(key, noting),
        () => written && key.pk !== "lease" && `${name}.change ${key.pk}`,
      );
    }
    return { ...own, change, putMany: inHalves(own.putMany), remove: inHalves(own.remove) };
  }

  const queueOf = (name: string, queue: object) => guarded(name, queue, { send: ({ job = "file" }) => job });
  const stores = {
    ...real,
    ...Object.fromEntries(["drop", "lake", "streamFailures"].map((name) => [name, lakeOf(name, real[name])])),
    ...Object.fromEntries(["catalog", "online", "predictions"].map((name) => [name, tableOf(name, real[name])])),
    jobs: queueOf("jobs", real.jobs),
    queue: (name) => queueOf(name, real.queue(name)),
    stream: (name) => guarded(name, real.stream(name), { put: () => "" }),
    workflow: guarded("workflow", real.workflow, { start: () => "" }),
  };

  return {
    services: { ...services, stores, models: cachedModels(stores, services.log) },
    isDead: () => dead,
    /** Lets the calls that were on their way land, and the process's leases run out. */
    async bury() {
      await Promise.allSettled(calls);
      for (const lease of await real.catalog.query("lease"))
        if (holders.has(lease.holder) && lease.until > 0) await real.catalog.put({ ...lease, until: Date.now() - 1 });
    },
  };
}
