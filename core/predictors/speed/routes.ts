import * as z from "zod";
import { NotFoundError } from "../../errors.ts";
import { canonicalId } from "../../intake/values/places.ts";
import { chooseDataset } from "../../registry/datasets.ts";
import type { Services } from "../../registry/services.ts";
import { route } from "../../serving/route.ts";
import { clockIn, formatTime } from "../../time/clock.ts";
import { keptListing, secondsKept } from "./listing.ts";
import { listSensors, type Newest, readSensor, recentOf } from "./newest.ts";
import { recordsOf, speedRecord } from "./records.ts";
import { type SensorStore, sensorStore } from "./sensor-store.ts";

const dataset = z.string().optional().describe("The road network, where there are several");
const sensorId = z
  .string()
  .refine((id) => canonicalId(id) !== undefined, "This cannot be a sensor's id")
  .transform((id) => canonicalId(id)!);

const about = {
  dataset: z.string(),
  time_zone: z.string(),
  data_through: z.string().nullable().describe("The local time of the newest reading in this answer"),
  notice: z.string().nullable().describe("Why the simple baseline serves, if it does"),
};

const speedsAnswer = z.object({ ...about, predictions: z.array(speedRecord) });
const sensorsAnswer = z.object({
  ...about,
  sensors: z.array(
    z.object({
      ...speedRecord.pick({ sensor_id: true, timestamp: true, speed: true }).shape,
      latitude: z.number().nullable(),
      longitude: z.number().nullable(),
      traffic_efficiency: speedRecord.shape.traffic_efficiency.nullable(),
      predictions: z.array(speedRecord),
    }),
  ),
  next: z.string().nullable(),
  refresh_seconds: z.int().describe("This page is a snapshot, and may be given again for this long"),
});

export type SpeedsAnswer = z.output<typeof speedsAnswer>;
export type SensorsAnswer = z.output<typeof sensorsAnswer>;

interface Roads {
  store: SensorStore;
  dataset: string;
  about(shown: Newest[]): z.input<z.ZodObject<typeof about>>;
}

async function openRoads(services: Services, asked: string | undefined): Promise<Roads> {
  const { dataset, timeZone } = await chooseDataset(services, "speed", { asked });
  return {
    store: sensorStore(services.stores, dataset, services.settings.speed.keepDays),
    dataset,
    about(shown) {
      const [newest] = shown.map(({ outlook }) => outlook).sort((a, b) => b.timestamp - a.timestamp);
      return {
        dataset,
        time_zone: timeZone,
        data_through: newest ? formatTime(clockIn(timeZone).toLocal(newest.timestamp)) : null,
        notice: newest?.predicted?.notice ?? null,
      };
    },
  };
}

async function knownSensor({ store, dataset }: Roads, id: string): Promise<Newest> {
  const sensor = await readSensor(store, id);
  if (sensor) return sensor;
  throw new NotFoundError(
    `The data set "${dataset}" has no reading from a sensor "${id}". GET /sensors lists those that it has.`,
  );
}

const speeds = route({
  method: "GET",
  path: "/speeds/{sensor_id}",
  summary: "A sensor's speed at each horizon, such as 15, 30 and 60 minutes, after its newest reading",
  parameters: z.object({ sensor_id: sensorId, dataset }),
  reply: speedsAnswer,
  csv: { tables: ["predictions"] },
  async serve({ parameters }, services) {
    const roads = await openRoads(services, parameters.dataset);
    const sensor = await knownSensor(roads, parameters.sensor_id);
    if (!sensor.outlook.predicted) {
      throw new NotFoundError(
        `The newest reading from "${sensor.sensorId}" came before any speed model. It is kept, and the next one will be predicted from.`,
      );
    }
    return { ...roads.about([sensor]), predictions: recordsOf(sensor.sensorId, sensor.outlook) };
  },
});

async function pageOf(roads: Roads, from: string | undefined, limit: number): Promise<SensorsAnswer> {
  const page = await listSensors(roads.store, from, limit);
  return {
    ...roads.about(page.sensors),
    sensors: page.sensors.map(({ sensorId, outlook, latitude, longitude }) => ({
      sensor_id: sensorId,
      timestamp: outlook.timestamp,
      speed: outlook.speed,
      latitude,
      longitude,
      traffic_efficiency: outlook.predicted?.efficiency ?? null,
      predictions: recordsOf(sensorId, outlook),
    })),
    next: page.next,
    refresh_seconds: secondsKept(page.sensors.length),
  };
}

const sensors = route({
  method: "GET",
  path: "/sensors",
  summary: "The sensors in order of id, with their coordinates, newest readings and predictions",
  parameters: z.object({
    dataset,
    limit: z.coerce.number().int().min(1).max(2000).default(500),
    from: sensorId.optional().describe("The `next` of the page before"),
  }),
  reply: sensorsAnswer,
  csv: { tables: ["sensors"], each: "predictions", pageSize: "limit", narrow: "limit and from" },
  async serve({ parameters }, services) {
    const roads = await openRoads(services, parameters.dataset);
    const { from, limit } = parameters;
    return keptListing(services.stores, JSON.stringify([roads.dataset, from, limit]), () => pageOf(roads, from, limit));
  },
});

const history = route({
  method: "GET",
  path: "/speeds/{sensor_id}/history",
  summary: "What was predicted for a sensor in the hours up to its newest reading, against what happened",
  parameters: z.object({ sensor_id: sensorId, dataset, hours: z.coerce.number().positive().max(72).default(6) }),
  reply: z.object({
    ...about,
    readings: z.array(speedRecord.pick({ timestamp: true, speed: true })),
    predictions: z.array(speedRecord.extend({ actual: z.number().nullable() })),
  }),
  csv: { tables: ["predictions", "readings"] },
  async serve({ parameters }, services) {
    const roads = await openRoads(services, parameters.dataset);
    const sensor = await knownSensor(roads, parameters.sensor_id);
    return { ...roads.about([sensor]), ...(await recentOf(roads.store, sensor, parameters.hours)) };
  },
});

export const speedRoutes = [speeds, history, sensors];
