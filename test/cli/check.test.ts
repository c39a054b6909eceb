import { expect, it } from "vitest";
import { fileOf, lines } from "../core/intake/reading.ts";
import { commandsWith } from "../harness/commands.ts";

const check = (...args) => commandsWith().streetcast("check", ...args);
const trips = fileOf(
  lines(
    "lpep_pickup_datetime,lpep_dropoff_datetime,PULocationID,DOLocationID,trip_distance,fare_amount,total_amount",
    "1/15/2024 8:05,1/15/2024 8:20,74,75,1.5,$9.30,$12.80",
    "1/15/2024 9:05,1/15/2024 9:20,74,75,1.5,-9.30,-12.80",
  ),
);

it("reports on a file as JSON", async () => {
  expect(JSON.parse((await check(trips, "--json")).stdout)).toMatchObject({
    ...{ kind: "trips", rows_read: 2, rows_kept: 1, set_aside: { fare_not_positive: 1 } },
    ...{ first: "2024-01-15 08:05:00", last: "2024-01-15 08:05:00", warnings: [] },
  });
});

it("prints the kept rows, and says on standard error what it left out", async () => {
  expect(await check(trips, "--rows")).toMatchObject({
    stdout: lines(
      "pickup_time,dropoff_time,pickup_place,dropoff_place,distance_miles,fare,total",
      "2024-01-15 08:05:00,2024-01-15 08:20:00,74,75,1.5,9.3,12.8",
    ),
    stderr: "Set aside: 1 fare_not_positive.\n",
  });
});

it("prints a sensor's id so that a spreadsheet cannot run it", async () => {
  const readings = fileOf(lines("sensor_id,timestamp,speed", "=1+1,2024-01-15 08:05:00,50"));
  expect((await check(readings, "--rows")).stdout).toBe(
    lines("sensor_id,time,speed,volume,occupancy", "'=1+1,2024-01-15 08:05:00,50.0,,"),
  );
});

it("exits 2, with no stack trace, for a file that is not there", async () => {
  expect(await check("nowhere.csv")).toMatchObject({
    code: 2,
    stdout: "",
    stderr: "error: nowhere.csv: there is no such file.\n",
  });
});
