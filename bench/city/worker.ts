// Does one function's or one task's work on a host that was saved in a folder: node worker.ts FOLDER WORK
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { startLocalFitter } from "../../cli/fitter.ts";
import type { FunctionName } from "../../core/local/functions.ts";
import { Host } from "../../core/local/host.ts";
import { chunksOf } from "../../core/stores/batches.ts";
import { openDuck } from "../../core/stores/duck.ts";
import type { Span } from "../../core/time/clock.ts";
import { readingEvents, tripEvents } from "./rows.ts";

const [folder, work] = process.argv.slice(2) as [string, string];
const { name, input }: { name: FunctionName; input: never } = JSON.parse(work);
const settings = JSON.parse(readFileSync(join(folder, "settings.json"), "utf8"));

const before = process.cpuUsage();
await using fitter = name === "fit" ? await startLocalFitter() : undefined;
const host = new Host(folder, { settings, fitter });
const { state } = host;

/** A stream's function is given a span, and makes its events itself. */
async function stream({ size, span }: { size: number; span: Span }): Promise<void> {
  await using duck = await openDuck({ memoryMb: 256 });
  const events = await (name === "speed" ? readingEvents : tripEvents)(duck, size, span);
  // Only the API and the output stream's readers want what is deleted here, and every later job would have to carry it.
  for (const batch of chunksOf(events, settings.streaming.batchSize)) {
    await host.invoke(name, batch);
    delete state.streams.trafficPredictions;
  }
  if (name === "speed") for (const partition of Object.keys(state.predictions)) delete state.predictions[partition];
  for (const partition of Object.keys(state.online))
    if (/#(pickup|dropoff)s#/.test(partition)) delete state.online[partition];
}

const result = await (name === "speed" || name === "trips" ? stream(input) : host.invoke(name, input));
const { user, system } = process.cpuUsage(before);
host.save();
process.stdout.write(
  JSON.stringify({ result, cpuSeconds: (user + system) / 1e6, memoryMb: process.resourceUsage().maxRSS / 1024 }),
);
