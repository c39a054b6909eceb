import pMap from "p-map";
import type { Reading } from "../../intake/tables.ts";
import type { Span } from "../../time/clock.ts";
import { follow } from "./cursor.ts";
import type { Outlook } from "./records.ts";
import type { Entry, SensorState, SensorStore } from "./sensor-store.ts";
import { addPoint, earliestSeenFrom, type Moment, type Point, stepsOf, trackOf } from "./track.ts";

export interface Admitted extends Moment {
  turn: number;
}

/** One sensor's share of a batch, less its repeats. */
export interface Admission {
  moments: Admitted[];
  /** The state to store, given the outlook of each moment. */
  stateAfter(outlookOf: (moment: Admitted) => Outlook): SensorState;
}

const latestIn = (state: SensorState | undefined): number => state?.points.at(-1)?.[0] ?? -Infinity;

/** The state is enough for readings later than all before them. For the others, these spans of entries are read. */
function spansToRecall(readings: Reading[], latest: number): Span[] {
  const spans: Span[] = [];
  const earlier = readings.map(({ timestamp }) => timestamp).filter((timestamp) => timestamp <= latest);
  for (const timestamp of earlier.sort((a, b) => a - b)) {
    const [from, last] = [earliestSeenFrom(timestamp), spans.at(-1)];
    if (last && from <= last.to) last.to = timestamp + 1;
    else spans.push({ from, to: timestamp + 1 });
  }
  return spans;
}

/** Readings are taken one by one in order of arrival, so that where a batch was cut changes nothing. */
function admit(
  readings: Reading[],
  state: SensorState | undefined,
  recalled: Entry[],
  version: string | undefined,
): Admission {
  let { turns = 0, cursor, latitude, longitude } = state ?? {};
  const finished = recalled.filter(({ turn }) => turn <= turns);
  const taken = new Map(
    finished.map(({ timestamp, speed, predicted }) => [timestamp, { speed, version: predicted?.version }]),
  );
  const steps = stepsOf([
    ...(state?.points ?? []),
    ...finished.map(({ timestamp, speed }): Point => [timestamp, speed]),
  ]);
  const moments: Admitted[] = [];
  let latest = latestIn(state);
  let newest: Admitted | undefined;

  for (const reading of readings) {
    const { timestamp, speedMph } = reading;
    const first = taken.get(timestamp);
    // The first value given for a moment stands, and is predicted from once by each model.
    if (first && (first.version === version || version === undefined || first.speed !== speedMph)) continue;
    taken.set(timestamp, { speed: speedMph, version });
    moments.push({ reading, track: trackOf(steps, reading), origin: timestamp, turn: ++turns });
    addPoint(steps, [timestamp, speedMph]);
    latest = Math.max(latest, timestamp);
    cursor = follow(cursor, timestamp);
    if (cursor.newest === timestamp) newest = moments.at(-1);
    if (reading.latitude !== undefined && reading.longitude !== undefined) ({ latitude, longitude } = reading);
  }

  const since = earliestSeenFrom(latest);
  return {
    moments,
    stateAfter: (outlookOf) => ({
      sensorId: readings[0]!.sensorId,
      turns,
      points: [...steps.values()].filter(([timestamp]) => timestamp >= since).sort((a, b) => a[0] - b[0]),
      cursor: cursor!,
      outlook: newest ? outlookOf(newest) : state!.outlook,
      receivedAt: newest ? Date.now() : state!.receivedAt,
      latitude,
      longitude,
    }),
  };
}

/** Where the stream has no reading for a step, a dropped file may have. */
async function fillFromSeeds(moments: Moment[], store: SensorStore): Promise<void> {
  const gapped = moments.filter(({ track }) => track.includes(Number.NaN));
  const seeds = await store.seeds.get(gapped.map(({ reading }) => reading.sensorId));
  const seeded = new Map([...seeds].map(([id, { points }]) => [id, stepsOf(points)]));
  for (const moment of gapped) {
    const steps = seeded.get(moment.reading.sensorId);
    if (!steps) continue;
    const dropped = trackOf(steps, moment.reading);
    moment.track = moment.track.map((speed, back) => (Number.isNaN(speed) ? dropped[back]! : speed));
  }
}

/** Sets each reading beside its sensor's last hour, and leaves out those that have been predicted from already. */
export async function admitReadings(
  readings: Reading[],
  store: SensorStore,
  version: string | undefined,
): Promise<Admission[]> {
  const bySensor = Map.groupBy(readings, ({ sensorId }) => sensorId);
  const states = await store.states.get([...bySensor.keys()]);
  const wanted = [...bySensor].flatMap(([id, own]) =>
    spansToRecall(own, latestIn(states.get(id))).map((span) => ({ id, span })),
  );
  const recalled = new Map<string, Entry[]>();
  const recall = async ({ id, span }: (typeof wanted)[number]): Promise<void> => {
    const entries = await store.entries(id, span);
    recalled.set(id, entries.concat(recalled.get(id) ?? []));
  };
  await pMap(wanted, recall, { concurrency: 16 });
  const admissions = [...bySensor]
    .map(([id, own]) => admit(own, states.get(id), recalled.get(id) ?? [], version))
    .filter(({ moments }) => moments.length > 0);
  await fillFromSeeds(
    admissions.flatMap(({ moments }) => moments),
    store,
  );
  return admissions;
}
