// Does reading scale? node bench/ingest.ts [--rows 3500000] [--format parquet|csv]
// Reads a generated month of trips, then one of ten times the rows, each in a process of its own.

import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { figure, print, table } from "../cli/terminal/output.ts";
import { parseSettings } from "../core/config/settings.ts";
import { readFile } from "../core/intake/read-file.ts";
import { tripBucketsSql } from "../core/kinds/buckets.ts";
import { openDuck, sqlText } from "../core/stores/duck.ts";
import { copyToParquet } from "../core/stores/parquet.ts";
import { bytesIn } from "./harness/limited.ts";
import { checked, measured } from "./harness/report.ts";
import { writeYellowMonth } from "./harness/yellow-month.ts";

interface Measure {
  rows: number;
  fileMb: number;
  readSeconds: number;
  seconds: number;
  cpuSeconds: number;
  memoryMb: number;
  diskMb: number;
  addsUp: boolean;
}

/** What the ingest function does between fetching a file and uploading what it made. */
async function ingest(path: string): Promise<Measure> {
  await using duck = await openDuck({ memoryMb: 1200 });
  let scratch = 0;
  const watchDisk = (): void => {
    scratch = Math.max(scratch, bytesIn(duck.folder));
  };
  using _watching = setInterval(watchDisk, 200);
  const [started, cpuBefore] = [performance.now(), process.cpuUsage()];
  const summary = await readFile(duck, path, { key: "yellow_tripdata_2024-01", settings: parseSettings() });
  const readSeconds = (performance.now() - started) / 1000;
  const outputs = { rows: "FROM kept", quarantine: "FROM set_aside", buckets: tripBucketsSql("kept") };
  for (const [name, query] of Object.entries(outputs)) await copyToParquet(duck, query, join(duck.folder, name));
  const seconds = (performance.now() - started) / 1000;
  const cpu = process.cpuUsage(cpuBefore);
  watchDisk();

  const [counted] = await duck.all<{ pickups: number }>(
    `SELECT sum(pickups)::BIGINT AS pickups FROM read_parquet(${sqlText(join(duck.folder, "buckets"))})`,
  );
  const fileMb = statSync(path).size / 1e6;
  return {
    ...{ rows: summary.rows_read, fileMb, readSeconds, seconds, cpuSeconds: (cpu.user + cpu.system) / 1e6 },
    ...{ memoryMb: process.resourceUsage().maxRSS / 1024, diskMb: fileMb + scratch / 1e6 },
    addsUp: counted!.pickups === summary.rows_kept,
  };
}

async function compare(rows: number, format: string): Promise<void> {
  await using duck = await openDuck();
  const measures: Measure[] = [];
  for (const size of [rows, 10 * rows]) {
    const path = join(duck.folder, "month");
    await writeYellowMonth(duck, path, size, format);
    const output = execFileSync(process.execPath, [import.meta.filename, "--ingest", path], { encoding: "utf8" });
    measures.push(JSON.parse(output));
  }
  const head = ["rows", "file MB", "read s", "in all s", "CPU s", "peak memory MB", "peak disk MB"];
  const decimals = [0, 0, 2, 2, 2, 0, 0];
  const cells = measures.map(({ addsUp: _, ...figures }) =>
    Object.values(figures).map((value, at) => figure(value, decimals[at])),
  );
  const [small, large] = measures as [Measure, Measure];
  print(table(head, cells));
  checked(
    "The buckets add up to the rows kept",
    measures.every(({ addsUp }) => addsUp),
  );
  measured("Time for ten times the rows", large.seconds / small.seconds, "times", { atMost: 12 });
  // The ingest function's own memory and disk.
  measured("Peak memory", large.memoryMb, "MB", { atMost: 3008 });
  measured("Peak disk", large.diskMb, "MB", { atMost: 10_240 });
}

const { values } = parseArgs({
  options: {
    rows: { type: "string", default: "3500000" },
    format: { type: "string", default: "parquet" },
    small: { type: "boolean" },
    ingest: { type: "string" },
  },
});
if (values.ingest) print(JSON.stringify(await ingest(values.ingest)));
else await compare(values.small ? 20_000 : Number(values.rows), values.format);
