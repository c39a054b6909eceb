// A month of yellow trips, from the file to all the features, beside Spark doing the same and writing the same tables.
// Streetcast alone also hashes the file, finds the spans that it covers, and merges its buckets into the month's panel.
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { parseSettings } from "../core/config/settings.ts";
import { type LocalLake, lakeOfFiles } from "../core/local/files.ts";
import { FEATURE_TABLES } from "../core/panel/feature-store/declarations.ts";
import { offlineFolder, refreshOffline } from "../core/panel/feature-store/offline.ts";
import { openHistory } from "../core/panel/open.ts";
import { openDuck } from "../core/stores/duck.ts";
import { lakePaths } from "../core/stores/lake-paths.ts";
import { downloadAll } from "../core/stores/parquet.ts";
import { startPeer } from "./harness/peer.ts";
import { checked, measured, SMALL } from "./harness/report.ts";
import { compareRows, parquetIn } from "./harness/same-rows.ts";
import { inTurns, median } from "./harness/timing.ts";
import { writeYellowMonth } from "./harness/yellow-month.ts";

const ROWS = SMALL ? 100_000 : 3_500_000;
const TURNS = SMALL ? { warmUp: 0, rounds: 1 } : { warmUp: 2, rounds: 3 };

const settings = parseSettings();
await using duck = await openDuck();
const [path, out] = [join(duck.folder, "yellow_tripdata_2024-01.parquet"), join(duck.folder, "spark")];
await writeYellowMonth(duck, path, ROWS);
await using spark = await startPeer("spark", "spark_features.py", duck.folder);

await using lakes = new AsyncDisposableStack();
let newest!: LocalLake;
async function build(): Promise<void> {
  newest = lakes.use(await lakeOfFiles([path], settings));
  await using history = await openHistory(newest.lake, newest.manifest(), settings);
  await refreshOffline(history, newest.lake);
}

let theirSummary: unknown;
async function buildInSpark(): Promise<void> {
  theirSummary = await spark.ask({ path, out });
}

const [ours, theirs] = await inTurns([build, buildInSpark], TURNS);
measured(`Streetcast, ${ROWS.toLocaleString("en-US")} trips`, median(ours) / 1000, "s");
measured("Spark local[2], warm", median(theirs) / 1000, "s");
measured("Faster than Spark", median(theirs) / median(ours), "times", { atLeast: 5 });
measured("Streetcast's peak memory", process.resourceUsage().maxRSS / 1024, "MB", { atMost: 1500 });

const { lake, files } = newest;
const { dataset, id, parts, rows_kept, set_aside, first, last } = files[0]!;
checked("The same summary of the file", isDeepStrictEqual(theirSummary, { rows_kept, set_aside, first, last }));

const partsOf = (table: string): string[] => parts.filter((part) => part.table === table).map(({ key }) => key);
const outputs: Record<string, string[]> = {
  trips: partsOf("trips"),
  set_aside: [lakePaths.fileQuarantine(dataset, id)],
  buckets: partsOf("buckets"),
};
for (const table of FEATURE_TABLES)
  outputs[table.name] = (await lake.list(offlineFolder(dataset, table))).map(({ key }) => key);

for (const [name, keys] of Object.entries(outputs)) {
  // The two spell a row's JSON differently.
  const columns = name === "set_aside" ? "source_row, reason" : "*";
  const { rows, onlyOurs, onlyTheirs } = await compareRows(
    duck,
    `SELECT ${columns} FROM ${parquetIn(await downloadAll(lake, duck, keys))}`,
    `SELECT ${columns} FROM ${parquetIn(join(out, name, "*.parquet"))}`,
  );
  checked(`${name}: the same ${rows.toLocaleString("en-US")} rows`, rows > 0 && onlyOurs + onlyTheirs === 0);
}
