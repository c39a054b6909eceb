import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseSettings, type SettingsInput } from "../../../../core/config/settings.ts";
import { Host } from "../../../../core/local/host.ts";
import type { IdentifiedTrip } from "../../../../core/panel/feature-store/online-stream.ts";
import type { History } from "../../../../core/panel/history.ts";
import { openHistory } from "../../../../core/panel/open.ts";
import { keepStreamedTrips } from "../../../../core/panel/streamed.ts";
import { readManifest, updatePanelFully } from "../../../../core/panel/update.ts";
import { ingest } from "../../../../core/pipeline/ingest.ts";
import { openDuck } from "../../../../core/stores/duck.ts";
import type { Lake } from "../../../../core/stores/lake.ts";
import type { Key, QueryOptions, Table } from "../../../../core/stores/table.ts";
import { formatTime, MINUTE, parseLocal } from "../../../../core/time/clock.ts";

export const at = parseLocal;
export const PLACES = ["10003", "10028", "07002"];

export function trip(
  time: string | number,
  minutes: number,
  fare: number,
  from = "10003",
  to = "10028",
): IdentifiedTrip {
  const pickupTime = typeof time === "string" ? at(time) : time;
  const eventId = [pickupTime, minutes, fare, from, to].join();
  return {
    eventId,
    pickupTime,
    dropoffTime: pickupTime + minutes * MINUTE,
    pickupPlace: from,
    dropoffPlace: to,
    fare,
    distanceMiles: 2,
  };
}

/** A trip every five minutes, so that many begin and end on a window's very edge. */
export function steadyTrips(from: string, to: string): IdentifiedTrip[] {
  return Array.from({ length: (at(to) - at(from)) / (5 * MINUTE) }, (_, step) => {
    const n = at(from) / (5 * MINUTE) + step;
    return trip(
      n * 5 * MINUTE,
      5 * (1 + ((n * 7) % 11)),
      5 + ((n * 37) % 400) / 10,
      PLACES[(n % 7) % 3],
      PLACES[(n % 5) % 3],
    );
  });
}

export function csvOf(trips: IdentifiedTrip[]): string {
  const lines = trips.map(({ pickupTime, dropoffTime, pickupPlace, dropoffPlace, distanceMiles, fare }) =>
    [
      formatTime(pickupTime),
      dropoffTime && formatTime(dropoffTime),
      pickupPlace,
      dropoffPlace,
      distanceMiles,
      fare,
    ].join(),
  );
  return ["tpep_pickup_datetime,tpep_dropoff_datetime,pickup_zip,dropoff_zip,trip_distance,fare_amount", ...lines].join(
    "\n",
  );
}

/** The data set "zip", of these files and streamed trips. */
export async function historyOf(
  files: IdentifiedTrip[][],
  streamed: IdentifiedTrip[] = [],
  given?: SettingsInput,
): Promise<History & { lake: Lake }> {
  const folder = await mkdtemp(join(tmpdir(), "streetcast-trips-"));
  const { services } = new Host(folder, { settings: parseSettings(given) });
  const { stores, settings } = services;
  for (const [number, trips] of files.entries()) {
    await stores.drop.put(`trips-${number}.csv`, csvOf(trips));
    await ingest(`trips-${number}.csv`, services);
  }
  await using duck = await openDuck({ isSmall: true });
  await keepStreamedTrips(
    services,
    duck,
    streamed.map((each) => ({ ...each, dataset: "zip", places: "zip" })),
  );
  await updatePanelFully("zip", services);
  const history = await openHistory(stores.lake, await readManifest(stores, "zip"), settings);
  return {
    ...history,
    lake: stores.lake,
    async [Symbol.asyncDispose]() {
      await history[Symbol.asyncDispose]();
      await rm(folder, { recursive: true });
    },
  };
}

/** A table in memory, which can be made to die after any number of single writes. */
export function fragileTable() {
  const items = new Map<string, Key>();
  const idOf = ({ pk, sk }: Key) => `${pk}\n${sk}`;
  const control = { writesLeft: Infinity, writes: 0, items };
  const write = (act: () => unknown) => {
    if (control.writesLeft-- <= 0) throw new Error("died");
    control.writes++;
    act();
  };
  const put = (item: Key) => write(() => items.set(idOf(item), structuredClone(item)));
  const table = {
    get: async (key: Key) => items.get(idOf(key)),
    getMany: async (keys: Key[]) => keys.map((key) => items.get(idOf(key))),
    query: async (pk: string, { between }: QueryOptions = {}) =>
      [...items.values()].filter(
        (item) => item.pk === pk && (!between || (item.sk >= between[0] && item.sk <= between[1])),
      ),
    put: async (item: Key) => put(item),
    putMany: async (many: Key[]) => many.forEach(put),
    async change(key: Key, next: (now: unknown) => object | undefined) {
      const changed = next(items.get(idOf(key)));
      if (changed) put({ ...changed, ...key });
    },
    async remove(keys: Key[]) {
      for (const key of keys) write(() => items.delete(idOf(key)));
    },
  };
  return Object.assign(control, table as unknown as Table);
}
