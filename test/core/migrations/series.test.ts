// The upgrade's own test has whole stores. These are the cases that its recordings lack.
import { mkdtempDisposableSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it } from "vitest";
import { demandArchive } from "../../../core/migrations/demand-archive.ts";
import { seriesSnapshots } from "../../../core/migrations/series-snapshots.ts";
import { demand } from "../../../core/predictors/demand/index.ts";
import { pagesOf, readSeries } from "../../../core/series/pages.ts";
import { openDuck } from "../../../core/stores/duck.ts";
import { folderLake } from "../../../core/stores/folder-lake.ts";
import { putRows } from "../../../core/stores/parquet.ts";
import { publishSnapshot, readSnapshot } from "../../../core/stores/snapshots.ts";
import { HOUR } from "../../../core/time/clock.ts";
import { answering, flatIssue } from "../series/answering.ts";

const ABOUT = { model_version: "v1", notice: null, data_through: 0 };

it("follows the release before for as long as it publishes, and never overwrites this one", async () => {
  const { services, stores, items, get } = answering("demand", "town");
  const publishOld = (predicted_trips: number) =>
    publishSnapshot(
      stores.predictions,
      "demand#town",
      "edition",
      { ...ABOUT, hours: [HOUR], past_hours: [0] },
      {
        "zone#4:dock": {
          zone_id: "dock",
          zone: null,
          borough: null,
          coming: [{ predicted_trips, lower: 0, upper: 99 }],
          actual: [7],
        },
      },
    );
  const answered = async () => {
    await seriesSnapshots.expand(services);
    return (await get("/demand/dock")).predictions[0];
  };
  await publishOld(10);
  expect(await answered()).toMatchObject({ predicted_trips: 10, median: 10, horizon_hours: 1 });
  await publishOld(20);
  expect((await answered()).predicted_trips).toBe(20);
  const { summary, pages } = pagesOf(flatIssue("demand", "v1", 30, ["dock"]));
  await publishSnapshot(stores.predictions, "demand#town", "v1", summary, pages);
  await publishOld(40);
  expect((await answered()).predicted_trips).toBe(30);
  await seriesSnapshots.contract(services);
  expect(JSON.stringify(items)).not.toMatch(/edition|coming/);
});

it("joins a declared predictor's targets, even where one's name begins the other's", async () => {
  const { services, stores } = answering("rides", "town");
  const page = (prediction: number) => ({
    ...{ series_id: "74", name: "Quay", borough: null, actuals: [prediction] },
    predictions: [{ time: HOUR, horizon: 1, prediction, lower: 0, upper: 9, grid: Array(15).fill(prediction) }],
  });
  const summary = { ...ABOUT, step_minutes: 60, past_times: [0], supports: { a: "counts", "a#b": "amounts" } };
  await publishSnapshot(stores.predictions, "rides#town", "edition", summary, {
    "series#1:a#2:74": page(1),
    "series#3:a#b#2:74": page(2),
  });
  await seriesSnapshots.expand(services);
  expect(
    await readSnapshot(stores.predictions, "rides#town", ["v1"], (found) => readSeries(found, ["74"])),
  ).toMatchObject([
    {
      name: "Quay",
      actuals: { a: [1], "a#b": [2] },
      rows: [
        { target: "a", support: "counts", mean: 1, quantiles: Array(15).fill(1) },
        { target: "a#b", support: "amounts", mean: 2 },
      ],
    },
  ]);
});

it("archives demand's logged rows once each, taking those with no minutes as hourly", async () => {
  using scratch = mkdtempDisposableSync(join(tmpdir(), "streetcast-test-"));
  await using duck = await openDuck();
  const [lake, { services }] = [folderLake(scratch.path), answering("demand", "town")];
  Object.assign(services.stores, { lake });
  const columns = {
    ...{ zone_id: "BIGINT", hour: "TIMESTAMP", horizon_hours: "BIGINT", predicted_trips: "DOUBLE", lower: "DOUBLE" },
    ...{ upper: "DOUBLE", model_version: "VARCHAR", data_through: "TIMESTAMP" },
  };
  const row = { zone_id: 4, hour: 3 * HOUR, horizon_hours: 3, predicted_trips: 5, lower: 1, upper: 9, data_through: 0 };
  for (const model_version of ["v1", "v2"]) {
    await putRows(lake, duck, `town/demand-predictions/day=1970-01-01/00-${model_version}.parquet`, columns, [
      { ...row, model_version },
    ]);
    await demandArchive.expand(services);
    await demandArchive.expand(services);
  }
  const span = { from: 3 * HOUR, to: 4 * HOUR };
  expect(await demand.served({ dataset: "town", duck }, lake, span, { stepMinutes: 60, horizon: 24 })).toEqual(
    ["v1", "v2"].map((version) => ({
      version,
      target: "trips",
      place: "4",
      time: 3 * HOUR,
      horizon: 3,
      prediction: 5,
      lower: 1,
      upper: 9,
    })),
  );
  expect(
    await duck.all(`SELECT count(*) AS count FROM '${scratch.path}/town/series-predictions/*/*/*.parquet'`),
  ).toEqual([{ count: 2 }]);
});
