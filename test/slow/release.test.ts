import { mkdtempDisposableSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Session } from "../../cli/session.ts";
import { DROP_ID } from "../../core/panel/catalog.ts";
import { UPLOADING } from "../../core/pipeline/runs.ts";
import { INVOCATIONS_PATH } from "../../core/predictors/fare/routes.ts";
import { type SampleFiles, writeSampleFiles } from "../../core/sample/sample-files.ts";
import { openDuck, sqlText } from "../../core/stores/duck.ts";
import { takeLease } from "../../core/stores/lease.ts";
import { startHost, type TestHost } from "../harness/host.ts";

const QUICK = { fare: { maxTrips: 8000 } };
const FARES_ALONE = { ...QUICK, predictors: ["fare"] };
const TRIPS = [75, 132, 161].map((to) => ({
  PULocationID: 74,
  DOLocationID: to,
  tpep_pickup_datetime: "2026-03-04T08:10:00",
  trip_distance: 3,
}));

const scratch = mkdtempDisposableSync(join(tmpdir(), "streetcast-test-"));
let stack: TestHost;
let session: Session;
let sample: SampleFiles;
const modelOf = async (predictor) => (await session.api(`/models?predictor=${predictor}`)).models[0];
const quotes = async () =>
  (await session.api(INVOCATIONS_PATH, { dataframe_records: TRIPS })).predictions.map(
    ({ prediction, model_version }) => ({ prediction, model_version }),
  );
async function quotedBy(version) {
  await stack.settle();
  expect((await quotes())[0].model_version).toBe(version);
}

beforeAll(async () => {
  stack = await startHost({ ...QUICK, predictors: ["fare", "forecast"], gate: { promotion: "manual" } });
  session = stack.session;
  sample = await writeSampleFiles(join(scratch.path, "sample"), { tripsPerDay: 300, readingDays: 1, profileFiles: 1 });
});
afterAll(async () => {
  await stack?.stop();
  scratch.remove();
});

/** Goes on from the same stores, with nothing loaded. */
async function restartWith(settings) {
  await using before = stack;
  await before.settle();
  before.host.save();
  stack = await startHost(settings, { from: before.host.folder });
  ({ session } = stack);
}

describe("where promotion waits for a person", () => {
  const forecast = async () => {
    const { model_version, data_through, predictions } = await session.api("/predictions/all");
    return {
      model_version,
      data_through,
      points: predictions.map((row) => [row.predicted_trips, row.predicted_revenue]),
    };
  };

  it("serves the baseline, and says so, until the first model is promoted", async () => {
    await stack.json("drop", sample.zones, ...sample.trips.slice(0, 2), "--wait");
    const { aliases } = await modelOf("forecast");
    expect((await session.api("/predictions/all")).notice).toBe(
      `The simple baseline serves until a person promotes ${aliases.staging}.`,
    );
    for (const predictor of ["forecast", "fare"]) await stack.json("models", "promote", predictor);
    expect(await session.api("/predictions/all")).toMatchObject({ model_version: aliases.staging, notice: null });
  });

  it("keeps the champion predicting from new data, and a rollback brings back exactly its predictions", async () => {
    const champion = await forecast();
    await stack.json("drop", sample.trips[2], "--wait");
    const [before, quotedBefore] = [await forecast(), await quotes()];
    expect(before).toMatchObject({ model_version: champion.model_version, data_through: "2025-05-31" });

    for (const predictor of ["forecast", "fare"]) await stack.json("models", "promote", predictor);
    await quotedBy((await modelOf("fare")).aliases.staging);
    expect((await forecast()).model_version).not.toBe(before.model_version);
    expect((await quotes()).map(({ prediction }) => prediction)).not.toEqual(
      quotedBefore.map(({ prediction }) => prediction),
    );

    for (const predictor of ["forecast", "fare"]) await stack.json("models", "rollback", predictor);
    await quotedBy(quotedBefore[0].model_version);
    expect(await forecast()).toEqual(before);
    expect(await quotes()).toEqual(quotedBefore);
  });

  it("scores staging beside prod, and the forecasts that were really given, as actual values arrive", async () => {
    const { aliases } = await modelOf("fare");
    await stack.json("drop", sample.trips[3], "--wait");
    const june = (await modelOf("fare")).live.days.filter(
      ({ day, target }) => day === "2025-06-15" && target === "route",
    );
    expect(june.map(({ version, role }) => [version, role])).toEqual([
      [aliases.prod, "prod"],
      [aliases.staging, "shadow"],
    ]);
    expect(june[0].examples).toBe(june[1].examples);

    const { live, version } = await modelOf("forecast");
    const given = live.days.filter(
      (day) => day.source === "logged" && day.version === version && day.target === "trips" && day.day >= "2025-06",
    );
    expect(given.map(({ day }) => day.slice(8))).toEqual(["01", "02", "03", "04", "05", "06", "07"]);
    expect(await session.stores.lake.list("sample/monitoring/forecast/")).not.toEqual([]);
  });
});

describe("where the gate promotes", () => {
  /** The same file, with its fares dealt out at random among the trips before the gate's window. */
  async function shuffled(path, seed) {
    await using duck = await openDuck();
    const folder = join(scratch.path, "shuffled", "dataset=sample");
    await mkdir(folder, { recursive: true });
    await duck.run(
      `CREATE TABLE trips AS SELECT *, row_number() OVER () AS id, lpep_pickup_datetime < '2025-06-14' AS early FROM read_parquet(${sqlText(path)}, hive_partitioning = false)`,
    );
    await duck.run(`COPY (
      SELECT own.* EXCLUDE (id, early, seat) REPLACE (other.fare_amount AS fare_amount)
      FROM (SELECT *, row_number() OVER (ORDER BY early, id) AS seat FROM trips) AS own
      JOIN (SELECT fare_amount, row_number() OVER (ORDER BY early, CASE WHEN early THEN hash(id + ${seed}) ELSE id END) AS seat FROM trips) AS other USING (seat)
    ) TO ${sqlText(join(folder, basename(path)))}`);
    return join(folder, basename(path));
  }

  beforeAll(async () => {
    await restartWith(FARES_ALONE);
    await stack.json("models", "promote", "fare");
  });

  it("refuses a model trained on shuffled targets, says why, and serves as before", async () => {
    const { version } = await modelOf("fare");
    await quotedBy(version);
    const before = await quotes();
    const { code, stderr } = await stack.streetcast(
      "drop",
      ...(await Promise.all(sample.trips.map((path) => shuffled(path, 1)))),
      "--wait",
    );
    expect(code).toBe(0);
    expect(stderr).toMatch(new RegExp(`was refused \\(.*MAE [\\d.]+ against [\\d.]+ for ${version}`));

    const { aliases, versions } = await modelOf("fare");
    expect(aliases).toEqual({ dev: versions[0].version, staging: version, prod: version });
    expect(await quotes()).toEqual(before);
    expect(await stack.streetcast("models", "promote", "fare", "dev")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("The gate refused"),
    });
  });

  it("lets no model that saw half of a drop outlive it, even a better one", async () => {
    const dropAs = async (paths) => {
      {
        await using _uploading = await takeLease(session.stores.catalog, UPLOADING);
        for (const path of paths)
          await session.stores.drop.upload(`dataset=halves/${basename(path)}`, path, { [DROP_ID]: "one slow drop" });
      }
      await stack.settle();
      return stack.json("models", "show", "fare", "--dataset", "halves");
    };
    expect((await dropAs([sample.trips[3]])).data.files).toBe(1);
    expect(
      (await dropAs(await Promise.all(sample.trips.slice(0, 3).map((path) => shuffled(path, 2))))).data.files,
    ).toBe(4);
  });
});
