import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { TABLES } from "../../../core/intake/tables.ts";
import { openHistory } from "../../../core/panel/open.ts";
import { STREAMED } from "../../../core/panel/sources.ts";
import { storeFile } from "../../../core/panel/store-file.ts";
import { compact } from "../../../core/pipeline/maintenance.ts";
import { type Duck, openDuck } from "../../../core/stores/duck.ts";
import { folderLake } from "../../../core/stores/folder-lake.ts";
import { putRows, tableOf } from "../../../core/stores/parquet.ts";
import { formatDate, HOUR, MINUTE, parseLocal, QUARTER_HOUR } from "../../../core/time/clock.ts";

const START = parseLocal("2024-01-31 22:00");
let duck: Duck;
let lakes = 0;
beforeAll(async () => {
  duck = await openDuck();
});
afterAll(() => duck[Symbol.asyncDispose]());

const tripOf = ({ minute, place, cents }, at) => ({
  pickup_time: START + minute * MINUTE,
  dropoff_time: START + (minute + 20) * MINUTE,
  pickup_place: place,
  dropoff_place: "9",
  fare: cents / 100,
  total: cents / 100,
  event_id: `trip ${at}`,
});
const someTrips = fc
  .array(
    fc.record({ minute: fc.nat(240), place: fc.constantFrom("1", "2"), cents: fc.integer({ min: 1, max: 9999 }) }),
    { minLength: 2, maxLength: 40 },
  )
  .map((rows) => rows.map(tripOf));

async function lakeOf({ files = [], batches = [] }) {
  const lake = folderLake(join(duck.folder, `lake-${lakes++}`));
  const sources = [];
  for (const [at, rows] of files.entries()) {
    await tableOf(duck, "kept", TABLES.trips, rows);
    const times = rows.map((row) => new Date(row.pickup_time).toISOString().slice(0, 19)).sort();
    const summary = {
      kind: "trips",
      dataset: "d",
      rows_read: rows.length,
      rows_kept: rows.length,
      first: times[0],
      last: times.at(-1),
    };
    sources.push({
      ...summary,
      key: `${at}`,
      id: `${at}`,
      dropped_at: at,
      ...(await storeFile(lake, duck, summary, `${at}`, `${at}`)),
    });
  }
  for (const [at, rows] of batches.entries()) {
    for (const [day, own] of Map.groupBy(rows, (row) => formatDate(row.pickup_time))) {
      await putRows(lake, duck, `d/streamed/trips/day=${day}/${at}.parquet`, STREAMED.trips.columns, own);
    }
  }
  return { lake, sources };
}

async function bucketsIn({ lake, sources }, before) {
  const streamed = { trips: (await lake.list("d/streamed/")).map(({ key }) => key), readings: [] };
  const manifest = { dataset: "d", time_zone: "UTC", places: "own", files: sources, reference: [], streamed };
  await using history = await openHistory(lake, manifest, parseSettings(), before);
  await history.load("buckets");
  const rows = await history.duck.all("SELECT place, time, pickups, revenue_cents FROM buckets WHERE pickups > 0");
  return Object.fromEntries(rows.map((row) => [`${row.place} ${row.time}`, [row.pickups, row.revenue_cents]]));
}

function countedByHand(trips) {
  const buckets = {};
  for (const { pickup_place, pickup_time, total } of trips) {
    const key = `${pickup_place} ${pickup_time - (pickup_time % QUARTER_HOUR)}`;
    const [pickups, cents] = buckets[key] ?? [0, 0];
    buckets[key] = [pickups + 1, cents + Math.round(100 * total)];
  }
  return buckets;
}

const QUICK = { seed: 7, numRuns: 12 };

it("fills the same buckets however trips are split among files", async () => {
  await fc.assert(
    fc.asyncProperty(someTrips, fc.nat(), async (trips, cut) => {
      const at = 1 + (cut % (trips.length - 1));
      expect(await bucketsIn(await lakeOf({ files: [trips.slice(at), trips.slice(0, at)] }))).toEqual(
        countedByHand(trips),
      );
    }),
    QUICK,
  );
});

it("counts a streamed trip once, in whatever batches it came, before and after compaction", async () => {
  await fc.assert(
    fc.asyncProperty(someTrips, fc.nat(), fc.nat(), async (trips, a, b) => {
      const [from, to] = [a % trips.length, b % trips.length].sort((x, y) => x - y);
      const held = await lakeOf({ batches: [trips.slice(from), trips.slice(0, to), trips.slice(from, to).reverse()] });
      expect(await bucketsIn(held)).toEqual(countedByHand(trips));
      await compact(held.lake, duck, "d/streamed/trips/", STREAMED.trips.key);
      expect(await bucketsIn(held)).toEqual(countedByHand(trips));
      expect((await held.lake.list("d/streamed/")).length).toBe(
        new Set(trips.map((trip) => formatDate(trip.pickup_time))).size,
      );
    }),
    QUICK,
  );
});

const steady = Array.from({ length: 240 }, (_, minute) => tripOf({ minute, place: "1", cents: 1000 }, minute));

it("lets a file supersede the streamed trips of its time, and no others", async () => {
  const corrected = steady.slice(0, 120).map((trip) => ({ ...trip, total: 12 }));
  expect(await bucketsIn(await lakeOf({ files: [corrected], batches: [steady] }))).toEqual(
    countedByHand([...corrected, ...steady.slice(120)]),
  );
});

it("shows nothing from the cut-off on", async () => {
  expect(await bucketsIn(await lakeOf({ files: [steady] }), START + HOUR)).toEqual(countedByHand(steady.slice(0, 60)));
});
