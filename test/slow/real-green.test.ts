import { join } from "node:path";
import { describe } from "vitest";
import { describeDemand } from "../e2e/demand-suite.ts";
import { describeProfile } from "../e2e/profile-suite.ts";
import { realDataFor } from "./real-data.ts";

const GREEN = realDataFor("demand and the profile on real trips", "taxi/green");
const month = (name: string): string => join(GREEN!, `green_tripdata_${name}.parquet`);

describe.skipIf(!GREEN)("on real green trips", () =>
  describeDemand(async () => ({ dropped: month("2024-01"), replayed: month("2024-02") })),
);

describe.skipIf(!GREEN)("on a real green month", () =>
  describeProfile((file, duck) =>
    duck.all(
      `SELECT hour(lpep_pickup_datetime) AS hour, isodow(lpep_pickup_datetime) - 1 AS weekday, trip_distance, "RatecodeID", fare_amount,
         extra, tip_amount, total_amount, 1 AS trip_count, "PULocationID" AS "Zone_num", "PULocationID" % 3 AS service_zone_num
       FROM read_parquet($1, file_row_number = true) WHERE file_row_number % 12 = ${file} ORDER BY file_row_number`,
      [month("2024-01")],
    ),
  ),
);
