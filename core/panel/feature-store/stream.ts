import { LRUCache } from "lru-cache";
import { TABLES } from "../../intake/tables.ts";
import { parseTripEvents, type ZonesOf } from "../../intake/trip-events.ts";
import { isTlcZone } from "../../intake/values/places.ts";
import type { Context } from "../../stores/context.ts";
import { type Duck, openDuck } from "../../stores/duck.ts";
import { lakeRelation } from "../../stores/parquet.ts";
import type { Stores } from "../../stores/stores.ts";
import { referenceFiles } from "../catalog.ts";
import { referenceFor } from "../files.ts";
import { recordsForEvents } from "../record/events.ts";
import { keepStreamedTrips, quarantineEvents } from "../streamed.ts";
import { putStreamedTrips } from "./online-stream.ts";

const zoneTables = new WeakMap<Stores, LRUCache<"zones", ZonesOf>>();
const ZONES_KEPT_MS = 10_000;

/** A dropped zone table decides which zones exist, for events as it does for files. */
async function droppedZones(stores: Stores, duck: Duck): Promise<ZonesOf> {
  if (!zoneTables.has(stores)) zoneTables.set(stores, new LRUCache({ max: 1, ttl: ZONES_KEPT_MS }));
  const kept = zoneTables.get(stores)!.get("zones");
  if (kept) return kept;
  const known = (await referenceFiles(stores.catalog)).filter(({ kind }) => kind === "zones");
  const zones = new Map<string | undefined, Set<string>>();
  for (const { id, parts } of known) {
    const table = await lakeRelation(
      stores.lake,
      duck,
      parts.map(({ key }) => key),
      TABLES.zones,
    );
    const places = (await duck.all<{ place: string }>(`SELECT place FROM ${table}`)).map(({ place }) => place);
    if (places.some((place) => isTlcZone(place, Infinity))) zones.set(id, new Set(places));
  }
  const zonesOf: ZonesOf = (dataset) => zones.get(referenceFor(known, dataset, "zones")?.id);
  zoneTables.get(stores)!.set("zones", zonesOf);
  return zonesOf;
}

/** Takes a batch of the trip stream into the online store and the lake. Every write here can be repeated. */
export async function takeTripEvents(
  records: { id: string; data: Uint8Array }[],
  services: Context,
): Promise<{ taken: number; refused: number }> {
  const { stores, settings } = services;
  await using duck = await openDuck({ isSmall: true });
  const [zonesOf, recordOf] = await Promise.all([droppedZones(stores, duck), recordsForEvents(stores.catalog)]);
  const { trips, refused } = parseTripEvents(records, settings, Date.now(), zonesOf, recordOf);
  await quarantineEvents(
    stores.lake,
    refused,
    records.map(({ id }) => id),
  );
  for (const [dataset, own] of Map.groupBy(trips, (trip) => trip.dataset)) {
    await putStreamedTrips(stores.online, dataset, own, settings.fare.onlineDays);
  }
  await keepStreamedTrips(services, duck, trips);
  return { taken: trips.length, refused: refused.length };
}
