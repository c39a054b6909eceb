// The point-in-time training set of a month of trips, beside Feast. Feast is handed the feature tables ready-made.
import { join } from "node:path";
import { parseSettings } from "../core/config/settings.ts";
import { lakeOfFiles } from "../core/local/files.ts";
import { DROPOFF_TABLE, PICKUP_TABLE } from "../core/panel/feature-store/declarations.ts";
import { offlineFolder, refreshOffline } from "../core/panel/feature-store/offline.ts";
import { trainingSetSql } from "../core/panel/feature-store/windows.ts";
import { openHistory } from "../core/panel/open.ts";
import { openDuck, sqlTime } from "../core/stores/duck.ts";
import { copyToParquet, downloadAll } from "../core/stores/parquet.ts";
import { HOUR, parseLocal, type Span } from "../core/time/clock.ts";
import { startPeer } from "./harness/peer.ts";
import { checked, measured, SMALL } from "./harness/report.ts";
import { compareRows, parquetIn } from "./harness/same-rows.ts";
import { inTurns, median } from "./harness/timing.ts";
import { writeYellowMonth } from "./harness/yellow-month.ts";

const TRIPS = SMALL ? 10_000 : 200_000;
// From the second day, so that the file covers every trip's windows.
const MONTH: Span = { from: parseLocal("2024-01-02"), to: parseLocal("2024-01-31") };
const STORES = [
  { name: "DuckDB", store: "duckdb", span: MONTH, warmUp: 1, rounds: 7 },
  // It pairs each trip with every window of its zone, and would take most of an hour over the month.
  { name: "default", store: "dask", span: { ...MONTH, to: MONTH.from + 6 * HOUR }, warmUp: 0, rounds: 1 },
];

const settings = parseSettings();
await using duck = await openDuck();
const file = (name: string): string => join(duck.folder, `${name}.parquet`);
await writeYellowMonth(duck, file("yellow_tripdata_2024-01"), TRIPS);
await using local = await lakeOfFiles([file("yellow_tripdata_2024-01")], settings);
const { lake } = local;
await using history = await openHistory(lake, local.manifest(), settings);
await refreshOffline(history, lake);
await history.load("trips");

for (const [side, table] of Object.entries({ pickup: PICKUP_TABLE, dropoff: DROPOFF_TABLE })) {
  const keys = (await lake.list(offlineFolder(history.dataset, table))).map(({ key }) => key);
  const renamed = `* EXCLUDE (zip, ${table.timeColumn}), zip AS ${side}_place, ${table.timeColumn}::TIMESTAMPTZ AS closes`;
  await copyToParquet(duck, `SELECT ${renamed} FROM ${parquetIn(await downloadAll(lake, duck, keys))}`, file(side));
}

async function writeTrainingSet(span: Span): Promise<void> {
  await using fresh = await openHistory(lake, local.manifest(), settings);
  await copyToParquet(fresh.duck, await trainingSetSql(fresh, span), file("ours"));
}

/** Feast has null where a window held no trips. */
const comparable = (name: string, time: string): string =>
  `SELECT epoch_ms(${time}) AS time, pickup_place, nullif(dropoff_place, '') AS dropoff_place, fare_amount,
     mean_fare_window_1h_pickup_zip, coalesce(count_trips_window_1h_pickup_zip, 0) AS pickups,
     coalesce(count_trips_window_30m_dropoff_zip, 0) AS dropoffs
   FROM ${parquetIn(file(name))}`;

await using feast = await startPeer("feast", "feast_training_set.py", duck.folder);
for (const { name, store, span, ...turns } of STORES) {
  const trips = `FROM trips WHERE pickup_time >= ${sqlTime(span.from)} AND pickup_time < ${sqlTime(span.to)}`;
  await copyToParquet(
    history.duck,
    `SELECT pickup_time::TIMESTAMPTZ AS event_timestamp, dropoff_time, pickup_place,
       coalesce(dropoff_place, '') AS dropoff_place, distance_miles, fare AS fare_amount ${trips}`,
    file("trips"),
  );
  const [{ asked }] = (await history.duck.all(`SELECT count(*) AS asked ${trips}`)) as [{ asked: number }];
  const [ours, theirs] = await inTurns(
    [
      () => writeTrainingSet(span),
      () => feast.ask({ offline_store: store, trips: file("trips"), out: file("theirs") }),
    ],
    SMALL ? { warmUp: 0, rounds: 1 } : turns,
  );
  const { rows, onlyOurs, onlyTheirs } = await compareRows(
    duck,
    comparable("ours", "pickup_time"),
    comparable("theirs", "event_timestamp"),
  );
  measured(`Streetcast, ${asked.toLocaleString("en-US")} trips`, median(ours) / 1000, "s");
  measured(`Feast's ${name} store, the same trips`, median(theirs) / 1000, "s");
  measured(`Faster than Feast's ${name} store`, median(theirs) / median(ours), "times", { atLeast: 5 });
  measured(`Rows that Feast's ${name} store lost`, onlyOurs - onlyTheirs, "rows");
  checked("Streetcast lost no row", asked > 0 && rows === asked);
  checked(`Every row from Feast's ${name} store is one of Streetcast's`, onlyOurs < rows && onlyTheirs === 0);
}
