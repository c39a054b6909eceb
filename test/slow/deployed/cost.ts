// Holds each piece of work that `streetcast cost` prices to the calls that a deployed stack makes for it.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterEach, beforeAll, expect, it } from "vitest";
import { SAMPLE_ZONES } from "../../../core/sample/city.ts";
import { SAMPLE_DATASETS, writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { formatTime, MINUTE, parseLocal } from "../../../core/time/clock.ts";
import { ASSUMED } from "../../../lib/cost/estimate.ts";
import { billFor, times, together, type Usage } from "../../../lib/cost/prices.ts";
import * as work from "../../../lib/cost/work.ts";
import { type Metered, startMeter } from "./meter.ts";
import type { Rig } from "./rig.ts";

const SENSORS = 200;
const ZONES = SAMPLE_ZONES.length;

const dollars = (usage: Usage): number => Object.values(billFor([usage])).reduce((a, b) => a + b);

/** No unit is underpriced, and the whole is not overpriced by more than `slack` times. */
function expectPriced({ usage: { secretReads: _, ...used } }: Metered, { apiRequests: __, ...priced }: Usage, slack) {
  const units = Object.keys({ ...priced, ...used }).map((unit) => `${unit} ${used[unit] ?? 0}/${priced[unit] ?? 0}`);
  console.info(`Counted/priced: ${units.join(", ")}`);
  for (const [unit, count] of Object.entries(used)) expect.soft(count, unit).toBeLessThanOrEqual(priced[unit] ?? 0);
  expect.soft(dollars(priced) / dollars(used)).toBeLessThanOrEqual(slack);
}

export function checkCost(rig: Rig) {
  let metered;
  let files;
  let headers;

  beforeAll(async () => {
    await rig.begin();
    metered = await startMeter(rig);
    files = await writeSampleFiles(join(rig.stack.home, "cost"), {
      tripDays: 16,
      tripsPerDay: 400,
      readingDays: 3,
      sensors: 4,
      profileFiles: 1,
    });
    headers = { authorization: `Bearer ${await rig.session.token()}` };
  });
  afterEach(() => rig.setTrigger("jobs", true).then(rig.quiet));

  const round = () => rig.invoke("schedule", {}).then(rig.quiet);
  const drop = (...paths: string[]) => rig.stack.json("drop", ...paths, "--wait").then(rig.quiet);

  let sent = 0;
  function deliver(name: string, events: object[]) {
    const data = events.map((event) => Buffer.from(JSON.stringify(event)).toString("base64"));
    return rig.invoke(name, { Records: data.map((data) => ({ eventID: `shard:${sent++}`, kinesis: { data } })) });
  }

  const counts = { readings: 0, trips: 0 };
  const next = (kind: keyof typeof counts, length: number) => Array.from({ length }, () => counts[kind]++);

  /** Each sensor reads every five minutes, from where the file ends. */
  function sendReadings(count: number) {
    const readings = next("readings", count).map((at) => ({
      dataset: SAMPLE_DATASETS.roads,
      sensor_id: String(773_000 + (at % SENSORS)),
      timestamp: Date.UTC(2025, 6, 1, 7) + (at * 5 * MINUTE) / SENSORS,
      speed: (400 + ((at * 73) % 271)) / 10,
      volume: at % 90,
      occupancy: (at % 30) / 100,
    }));
    return deliver("speed", readings);
  }

  function sendTrips(count: number) {
    const trips = next("trips", count).map((at) => ({
      dataset: SAMPLE_DATASETS.trips,
      event_id: `trip-${at}`,
      lpep_pickup_datetime: formatTime(parseLocal("2025-07-02") + 4 * at * MINUTE),
      lpep_dropoff_datetime: formatTime(parseLocal("2025-07-02") + (4 * at + 10) * MINUTE),
      PULocationID: SAMPLE_ZONES[at % ZONES]!.id,
      DOLocationID: SAMPLE_ZONES[(7 * at + 1) % ZONES]!.id,
      fare_amount: 12,
    }));
    return deliver("trips", trips);
  }

  async function ask(path: string, body?: object): Promise<void> {
    const reply = await fetch(rig.stack.apiUrl + path, {
      headers,
      ...(body && { method: "POST", body: JSON.stringify(body) }),
    });
    expect(reply.status, await reply.text()).toBe(200);
  }

  it("prices an empty stack's hourly round", async () => {
    await round();
    expectPriced(await metered(round), work.HOURLY_ROUND, 1.5);
  });

  it("prices a day's file of trips with its training, and the hour's jobs after it", async () => {
    await drop(files.zones, ...files.trips);
    const run = await metered(() => drop(files.replay.trips));
    expect(run.fits).toBeGreaterThan(1);
    expectPriced(run, work.trainingRun(run.fits, ASSUMED.minutesPerFit, ZONES * work.PUBLISHED.zoneAfterRun), 3);
    expectPriced(await metered(round), together(work.HOURLY_ROUND, work.HOURLY_JOBS), 2);
  });

  it("prices a training of speed", async () => {
    const run = await metered(() => drop(files.readings));
    expectPriced(run, work.trainingRun(run.fits, ASSUMED.minutesPerFit, 4 * work.PUBLISHED.sensor), 3);
  });

  it("prices a large batch of readings, and a steady stream of small ones", async () => {
    // An hour fills each sensor's state, and 21 batches make a steady stream.
    for (let batch = 0; batch < 21; batch++) await sendReadings(120);
    await rig.quiet();
    await rig.setTrigger("jobs", false);
    await sleep(1100);
    expectPriced(await metered(() => sendReadings(400)), work.readingBatch(400, SENSORS, false), 1.1);

    const steady = await metered(async () => {
      // The model's aliases are kept for a second, and a window is longer.
      for (let batch = 0; batch < 8; batch++) await sleep(1100).then(() => sendReadings(2));
      await rig.setTrigger("jobs", true).then(rig.quiet);
    });
    expect(steady.usage.objectWrites).toBe(2);
    expectPriced(steady, together(times(8, work.readingBatch(2, 2, true)), work.FLUSH), 1.2);
  });

  it("prices an hour of readings, with its jobs and its compaction", async () => {
    await round();
    const hour = await metered(async () => {
      for (let flush = 0; flush < 30; flush++) await sendReadings(80).then(rig.quiet);
      await round();
    });
    const stream = times(30, together(work.readingBatch(80, 80, true), work.FLUSH));
    const jobs = times(2, together(work.HOURLY_JOBS, work.followUp(SENSORS * work.PUBLISHED.sensor)));
    expectPriced(hour, together(stream, jobs, work.HOURLY_ROUND), 1.5);
  });

  it("prices a batch of trips, and the job that follows a step", async () => {
    await sendTrips(5).then(rig.quiet);
    await rig.setTrigger("jobs", false);
    expectPriced(await metered(() => sendTrips(1)), work.tripBatch(1), 1.5);
    const step = await metered(async () => {
      await sendTrips(24);
      await rig.setTrigger("jobs", true).then(rig.quiet);
    });
    expectPriced(step, together(work.tripBatch(24), work.followUp(ZONES * work.PUBLISHED.zoneAfterStep)), 2.5);
    await round();
  });

  it.each(["/predictions/all", "/demand"])("reads the settings and one item for a warm %s", async (path) => {
    // The settings are kept for a second.
    await ask(path).then(() => sleep(1100));
    expect((await metered(() => ask(path))).usage.tableReads).toBe(2);
  });

  it("prices a quote, and a refresh of the dashboard", async () => {
    const trip = { PULocationID: 74, DOLocationID: 132, tpep_pickup_datetime: "2025-07-01T08:10:00" };
    const quote = () => ask("/serving-endpoints/taxi-fare-model/invocations", { dataframe_records: [trip] });
    await quote().then(() => sleep(1100));
    expectPriced(await metered(quote), work.REQUEST, 1.5);

    const asking = (...paths: string[]) => metered(() => Promise.all(paths.map((path) => ask(path))));
    expectPriced(await asking("/datasets", "/models?versions=1&days=1", "/series"), work.DASHBOARD_REFRESH, 2);
    expectPriced(await asking("/sensors?limit=2000", "/speeds/773000/history"), work.roadsRefresh(SENSORS), 1.5);
  });

  it("prices the streams' logs, in which no job failed", async () => {
    const linesOf = async (name: string): Promise<string[]> =>
      (await rig.stack.json("logs", name, "--since", "1d")).lines.map(({ message }) => message);
    expect((await linesOf("jobs")).filter((line) => line.includes("A message failed"))).toEqual([]);
    const lines = await linesOf("speed");
    // CloudWatch adds 26 bytes to each event.
    const bytes = lines.reduce((sum, line) => sum + line.length + 26, 0);
    const invocations = lines.filter((line) => line.includes('"Handled"')).length;
    expect(bytes / invocations).toBeLessThan(ASSUMED.logBytesPerInvocation);
  });
}
