import { HOUR, MINUTE } from "../../time/clock.ts";
import { type Outlook, recordsOf, type SpeedRecord } from "./records.ts";
import type { Seed, SensorState, SensorStore } from "./sensor-store.ts";
import { addPoint, type Point, stepOf, stepsOf } from "./track.ts";

/** A sensor as the API shows it. */
export interface Newest {
  sensorId: string;
  outlook: Outlook;
  latitude: number | null;
  longitude: number | null;
  /** Its last hours in the lake. */
  seeded: Point[];
}

/** The stream is shown even where it replays older data, until a file that reaches further is dropped. */
function seedLeads(seed: Seed, state: SensorState): boolean {
  const lead = seed.outlook.timestamp - state.outlook.timestamp;
  const streamed = state.outlook.predicted;
  if (!streamed) return lead >= 0;
  if (lead !== 0) return lead > 0 && seed.droppedAt > state.receivedAt;
  return seed.outlook.predicted!.version !== streamed.version && seed.outlook.predicted!.at > streamed.at;
}

function newestOf(state: SensorState | undefined, seed: Seed | undefined): Newest | undefined {
  const shown = seed && (!state || seedLeads(seed, state)) ? seed : state;
  if (!shown) return undefined;
  const { latitude = null, longitude = null } = seed?.latitude === undefined ? (state ?? {}) : seed;
  return { sensorId: shown.sensorId, outlook: shown.outlook, latitude, longitude, seeded: seed?.points ?? [] };
}

export async function readSensor(store: SensorStore, id: string): Promise<Newest | undefined> {
  const [states, seeds] = await Promise.all([store.states.get([id]), store.seeds.get([id])]);
  return newestOf(states.get(id), seeds.get(id));
}

/** In order of id, as DynamoDB sorts text. `next` is the first id of the next page. */
export async function listSensors(
  store: SensorStore,
  from: string | undefined,
  limit: number,
): Promise<{ sensors: Newest[]; next: string | null }> {
  const [states, seeds] = await Promise.all([store.states.list(from, limit + 1), store.seeds.list(from, limit + 1)]);
  const stateOf = new Map(states.map((state) => [state.sensorId, state]));
  const seedOf = new Map(seeds.map((seed) => [seed.sensorId, seed]));
  const ids = [...new Set([...stateOf.keys(), ...seedOf.keys()])]
    .map((id) => Buffer.from(id))
    .sort(Buffer.compare)
    .map(String);
  return {
    sensors: ids.slice(0, limit).map((id) => newestOf(stateOf.get(id), seedOf.get(id))!),
    next: ids[limit] ?? null,
  };
}

const MOST_ENTRIES = 5000;

export interface Recent {
  readings: { timestamp: number; speed: number }[];
  predictions: (SpeedRecord & { actual: number | null })[];
}

/** The hours up to a sensor's newest reading, one reading to each five minutes, with what was predicted from them. */
export async function recentOf(
  store: SensorStore,
  { sensorId, outlook, seeded }: Newest,
  hours: number,
): Promise<Recent> {
  const span = { from: outlook.timestamp - hours * HOUR, to: outlook.timestamp + 1 };
  const outlooks = [...(await store.entries(sensorId, span, MOST_ENTRIES)), outlook];
  const steps = stepsOf(outlooks.map(({ timestamp, speed }) => [timestamp, speed]));
  for (const point of seeded) if (point[0] >= span.from && point[0] < span.to) addPoint(steps, point);
  const points = [...steps.values()].sort((a, b) => a[0] - b[0]);
  const byTime = new Map(outlooks.map((each) => [each.timestamp, each]));
  const actualAt = (target: number): number | null =>
    target > outlook.timestamp + MINUTE ? null : (steps.get(stepOf(target))?.[1] ?? null);
  return {
    readings: points.map(([timestamp, speed]) => ({ timestamp, speed })),
    predictions: points
      .flatMap(([timestamp, speed]) => recordsOf(sensorId, byTime.get(timestamp) ?? { timestamp, speed }))
      .map((record) => ({ ...record, actual: actualAt(record.target_timestamp) })),
  };
}
