// How long does one quote take through the emulator's gateway? node bench/fare-quote.ts [--small]
// Deploys a stack of its own, and trains it on three months of green trips (or on generated ones).
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { sessionOn } from "../cli/session.ts";
import { print } from "../cli/terminal/output.ts";
import { putStreamedTrips } from "../core/panel/feature-store/online-stream.ts";
import type { Quotes } from "../core/predictors/fare/quote.ts";
import { INVOCATIONS_PATH } from "../core/predictors/fare/routes.ts";
import { DAY, formatTime, HOUR, MINUTE, parseLocal } from "../core/time/clock.ts";
import { startStack } from "../test/e2e/stack.ts";
import { tripFiles } from "./fare/trips.ts";
import { checked, measured } from "./harness/report.ts";
import { inTurns, percentile } from "./harness/timing.ts";

const ZONES = ["74", "75", "41", "166", "132"];

const { values } = parseArgs({ options: { small: { type: "boolean", default: false } } });

await using files = await tripFiles(values.small);
await using stack = await startStack({ predictors: ["fare"] });
const dropped = await stack.streetcast("drop", ...files.paths, "--wait");
if (dropped.code !== 0) throw new Error(dropped.stderr);
const session = sessionOn(stack);
const headers = { authorization: `Bearer ${await session.token()}`, "content-type": "application/json" };

async function quote(pickup: number, call: number): Promise<Quotes> {
  const places = { PULocationID: ZONES[call % 2], DOLocationID: ZONES[call % ZONES.length] };
  const body = JSON.stringify({
    dataframe_records: [{ ...places, tpep_pickup_datetime: formatTime(pickup + (call % 60) * MINUTE) }],
  });
  const response = await fetch(stack.apiUrl + INVOCATIONS_PATH, { method: "POST", headers, body });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Quotes;
}

const { dataset, data_through } = await quote(0, 0);
const end = parseLocal(data_through);
// Three hours of a trip a minute, sent ten at a time.
for (let batch = 0; batch < 18; batch++) {
  const trips = Array.from({ length: 10 }, (_, at) => {
    const number = 10 * batch + at;
    const pickupTime = end + 10 * HOUR + number * MINUTE;
    const places = { pickupPlace: ZONES[number % 2]!, dropoffPlace: ZONES[number % ZONES.length] };
    return { eventId: String(number), pickupTime, dropoffTime: pickupTime + 12 * MINUTE, ...places, fare: 15 };
  });
  await putStreamedTrips(session.stores.online, dataset, trips, 1);
}
// The jobs that follow a training would share the processors.
while ((await session.stores.jobs.depth()) > 0) await sleep(500);

const kinds = [
  { name: "historical", pickup: end + 60 * DAY, features: "historical" },
  { name: "live from files", pickup: end - 6 * HOUR, features: "live" },
  { name: "live from the stream", pickup: end + 12 * HOUR, features: "live" },
];
let [calls, misnamed] = [0, 0];
const quoting = kinds.map(({ pickup, features }) => async (): Promise<void> => {
  if ((await quote(pickup, calls++)).predictions[0]!.features !== features) misnamed++;
});
const health = async (): Promise<string> => (await fetch(`${stack.apiUrl}/health`)).text();
const rounds = values.small ? 20 : 500;
const [floor, ...times] = await inTurns([health, ...quoting], { rounds, warmUp: rounds / 10 });

print(`${rounds} calls of each kind, one at a time, with models of ${files.label}`);
checked("Each quote had the kind of features that it is listed under", misnamed === 0);
measured("GET /health, p50", percentile(floor, 0.5), "ms");
for (const [at, { name }] of kinds.entries()) {
  measured(`A quote, ${name}, p50`, percentile(times[at]!, 0.5), "ms", { under: 50 });
  measured(`A quote, ${name}, p99`, percentile(times[at]!, 0.99), "ms", { under: 150 });
}
