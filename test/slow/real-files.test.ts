import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { duck, lines, read, readPath, referenceFrom } from "../core/intake/reading.ts";
import { realDataFor } from "./real-data.ts";

const DATA = realDataFor("the reading of real files", ".");
const real = (name, options) => readPath(join(DATA, name), { key: name, ...options });

describe.skipIf(!DATA)("real files", () => {
  const tlcShapes = () => referenceFrom(join(DATA, "taxi/reference/taxi_zones.zip"));

  it.each(["2023-01", "2023-02"])("green %s keeps what a plain query keeps", async (month) => {
    const name = `taxi/green/green_tripdata_${month}.parquet`;
    const found = await real(name);
    const [expected] = await duck.all(`SELECT count(*) AS read, list(total_amount ORDER BY file_row_number) FILTER (
      strftime(lpep_pickup_datetime, '%Y-%m') = '${month}' AND fare_amount > 0 AND PULocationID BETWEEN 1 AND 263) AS totals
      FROM read_parquet('${join(DATA, name)}', file_row_number = true)`);
    expect(found.rows_read).toBe(expected.read);
    expect(found.kept.map((row) => row.total).join()).toBe(expected.totals.join());
  });

  it.each([
    ["eras/yellow_2009-01_head.csv", "yellow", 98],
    ["eras/yellow_2015-01_head.csv", "yellow", 99],
    ["eras/yellow_2019-03_sample.csv", "yellow", 9000],
    ["eras/yellow_2025-02_sample.parquet", "yellow", 5000],
    ["eras/green_2014-01_head.csv", "green", 97],
    ["eras/fhvhv_2020-04_sample.csv", "fhvhv", 1000],
    ["zip/nyctaxi_with_zipcodes_10k.parquet", "zip", 10_000],
  ])("%s is read as %s", async (name, dataset, rows) => {
    const found = await real(`taxi/${name}`, { shapes: await tlcShapes() });
    expect(found).toMatchObject({ kind: "trips", dataset, rows_read: rows, warnings: [] });
    expect(found.rows_kept).toBeGreaterThan(0.85 * rows);
  });

  it("TLC's shapes, in feet, have every zone once and put landmarks in theirs", async () => {
    const zones = await real("taxi/reference/taxi_zone_lookup.csv");
    const shapes = await real("taxi/reference/taxi_zones.zip");
    expect(shapes.kept.map((row) => row.place)).toEqual(zones.kept.map((row) => row.place));
    const landmarks = {
      132: "-73.7781,40.6413",
      230: "-73.9855,40.7580",
      43: "-73.9654,40.7829",
      1: "-74.1745,40.6895",
    };
    const rows = Object.values(landmarks).map((point) => `2015-01-05 10:00:00,${point}`);
    const found = await read(lines("pickup_datetime,pickup_longitude,pickup_latitude", ...rows), {
      shapes: await tlcShapes(),
    });
    expect(found.kept.map((row) => row.pickup_place)).toEqual(Object.keys(landmarks));
  });

  it("Delaware's detectors and their positions share their ids", async () => {
    const { kept } = await real("traffic/deldot/detector_locations.csv");
    const events = join(DATA, "traffic/deldot/deldot_events.csv.gz");
    const ids = await duck.all(`SELECT DISTINCT sensor_id FROM '${events}' ORDER BY sensor_id`);
    expect(kept.map((row) => row.sensor_id).sort()).toEqual(ids.map((row) => row.sensor_id));
  });

  it("speeds with no times are refused", async () => {
    await expect(real("traffic/metr-la/los_speed.csv")).rejects.toThrow(/column of times/);
  });
});
