import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { type Duck, sqlText } from "../../../core/stores/duck.ts";
import { realDataFor } from "../real-data.ts";

const GREEN = realDataFor("the real green trips, for which generated ones stand in", "taxi/green");

// Upper Manhattan has half of the green trips. Each file starts a training, and one borough's takes a quarter of the time.
const ZONES = [41, 42, 43, 74, 75, 166];

async function monthlyFiles(folder: string): Promise<string[]> {
  if (GREEN) return ["01", "02", "03"].map((month) => join(GREEN, `green_tripdata_2023-${month}.parquet`));
  const size = { until: "2023-03-09", tripDays: 67, tripsPerDay: 4000, readingDays: 1, profileFiles: 1 };
  return (await writeSampleFiles(join(folder, "generated"), size)).trips;
}

export interface Fleet {
  /** Writes the trips that meet a condition on `pickup`, `dropoff` and `zone`. `shift` moves their times on. */
  write(name: string, where: string, shift?: string): Promise<string>;
  count(where: string): Promise<number>;
}

/** The green taxis from January 2023 into March. Trips that intake sets aside are left out, so that counts are exact. */
export async function openFleet(duck: Duck): Promise<Fleet> {
  const files = (await monthlyFiles(duck.folder)).map(sqlText).join(", ");
  await duck.run(`CREATE TABLE trips AS
    SELECT lpep_pickup_datetime AS pickup, lpep_dropoff_datetime AS dropoff, "PULocationID" AS zone,
      "DOLocationID", trip_distance, fare_amount, total_amount
    FROM read_parquet([${files}], union_by_name = true, hive_partitioning = false)
    WHERE pickup >= '2023-01-01' AND dropoff > pickup AND dropoff < pickup + INTERVAL 3 HOUR
      AND zone IN (${ZONES.join(", ")}) AND fare_amount BETWEEN 1 AND 500`);
  const folder = join(duck.folder, "dataset=green");
  await mkdir(folder);
  return {
    async write(name, where, shift = "0 days") {
      const path = join(folder, `${name}.csv`);
      await duck.run(`COPY (
        SELECT pickup + INTERVAL '${shift}' AS lpep_pickup_datetime, dropoff + INTERVAL '${shift}' AS lpep_dropoff_datetime,
          zone AS "PULocationID", * EXCLUDE (pickup, dropoff, zone)
        FROM trips WHERE ${where} ORDER BY ALL) TO ${sqlText(path)}`);
      return path;
    },
    count: async (where) => (await duck.all<{ n: number }>(`SELECT count(*) AS n FROM trips WHERE ${where}`))[0]!.n,
  };
}
