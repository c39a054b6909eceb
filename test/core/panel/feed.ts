import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { Host } from "../../../core/local/host.ts";
import { openHistory } from "../../../core/panel/open.ts";
import { keepStreamedReadings, keepStreamedTrips } from "../../../core/panel/streamed.ts";
import { sweepPanel } from "../../../core/panel/sweep.ts";
import { readManifest, updatePanelFully } from "../../../core/panel/update.ts";
import { ingest } from "../../../core/pipeline/ingest.ts";
import { openDuck } from "../../../core/stores/duck.ts";
import { formatTime, MINUTE, parseLocal } from "../../../core/time/clock.ts";

export const at = parseLocal;

export const trip = (pickupTime, minutes = 10, pickupPlace = "74", fare = 10) => ({
  dataset: "green",
  places: "tlc",
  eventId: `${pickupTime} ${pickupPlace} ${minutes}`,
  pickupTime,
  dropoffTime: pickupTime + minutes * MINUTE,
  pickupPlace,
  dropoffPlace: "41",
  distanceMiles: 2,
  fare,
  total: fare,
});

export function tripsEvery(minutes, from, to, keep = (_) => true) {
  const trips = [];
  for (let time = at(from) + 1000; time < at(to); time += minutes * MINUTE) if (keep(time)) trips.push(trip(time));
  return trips;
}

const HEADER =
  "lpep_pickup_datetime,lpep_dropoff_datetime,PULocationID,DOLocationID,trip_distance,fare_amount,total_amount";
const lineOf = (each) =>
  [
    formatTime(each.pickupTime),
    formatTime(each.dropoffTime),
    each.pickupPlace,
    each.dropoffPlace,
    2,
    each.fare,
    each.total,
  ].join();

/** A data set that is fed through the real ingest and the streams' real writers. */
export function feed(given = {}, dataset = "green") {
  const folder = mkdtempSync(join(tmpdir(), "streetcast-feed-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const { services, state } = new Host(folder, { settings: parseSettings(given) });
  const { stores, settings } = services;
  let files = 0;

  async function dropText(key, text) {
    await stores.drop.put(key, text);
    await ingest(key, services);
  }
  async function update() {
    await updatePanelFully(dataset, services);
    await sweepPanel(stores, dataset);
  }
  async function open(before?) {
    await update();
    return openHistory(stores.lake, await readManifest(stores, dataset), settings, before);
  }
  return {
    ...services,
    state,
    update,
    open,
    dropText,
    drop: (trips, key = `file${files++}.csv`) => dropText(key, [HEADER, ...trips.map(lineOf)].join("\n")),
    async remove(key) {
      await stores.drop.remove([key]);
      await ingest(key, services);
    },
    async stream(...batches) {
      await using duck = await openDuck({ isSmall: true });
      for (const batch of batches.filter(({ length }) => length > 0))
        await ("sensorId" in batch[0] ? keepStreamedReadings : keepStreamedTrips)(services, duck, batch);
    },
    /** The complete spans, of which the last ends at the watermark. */
    async complete(table = "trips") {
      await using history = await open();
      const text = (time) => formatTime(time).slice(5, 16);
      return history.watermark(table).complete.map(({ from, to }) => `${text(from)} to ${text(to)}`);
    },
    async rows(table, sql, before?) {
      await using history = await open(before);
      await history.load(table);
      return await history.duck.all(sql);
    },
    panelKeys: async () => (await stores.lake.list(`${dataset}/panel/`)).map(({ key }) => key),
  };
}
