import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Session } from "../../cli/session.ts";
import { openDuck } from "../../core/stores/duck.ts";
import { lakeRelation } from "../../core/stores/parquet.ts";
import { startHost, type TestHost } from "../harness/host.ts";

// Under five weeks of trips, so the baseline serves and no test here waits for a fit.
const DAYS = Array.from({ length: 26 }, (_, at) => `2024-05-${String(at + 1).padStart(2, "0")}`);
const TRIPS_A_DAY = 144;
const HEADER =
  "lpep_pickup_datetime,lpep_dropoff_datetime,PULocationID,DOLocationID,trip_distance,fare_amount,total_amount";

function dayOfTrips(day, fare = 10) {
  const time = (minutes) => new Date(Date.parse(day) + minutes * 60_000).toISOString().slice(0, 19);
  const trips = Array.from(
    { length: TRIPS_A_DAY },
    (_, at) => `${time(10 * at)},${time(10 * at + 8)},${at % 2 ? 74 : 7},41,2,${fare},${fare + 2}`,
  );
  return [HEADER, ...trips, `${time(5)},${time(9)},74,41,1,-5,-5`, ""].join("\n");
}

let stack: TestHost;
let session: Session;
const fileOf = async (name, text) => {
  await writeFile(join(stack.home, "given", name), text);
  return join(stack.home, "given", name);
};
const call = (path, token) =>
  fetch(stack.apiUrl + path, { headers: token ? { authorization: `Bearer ${token}` } : {} });
const fileNamed = async (key) => (await session.api("/files")).files.find((file) => file.key === key);

async function inLake(folder, columns, select) {
  await using duck = await openDuck();
  const keys = (await session.stores.lake.list(folder)).map(({ key }) => key);
  return await duck.all(
    `SELECT ${select} FROM ${await lakeRelation(session.stores.lake, duck, keys, columns)} GROUP BY ALL`,
  );
}
const tripsInLake = async () =>
  (await inLake("green/trips/", { fare: "DOUBLE" }, "count(*) AS trips, sum(fare) AS fares"))[0];

beforeAll(async () => {
  stack = await startHost({ predictors: ["forecast"] });
  session = stack.session;
  await mkdir(join(stack.home, "given"), { recursive: true });
});
afterAll(() => stack?.stop());

describe("a drop", () => {
  it("is answered with 404 until there is a model", async () => {
    const reply = await call("/predictions/all", await session.token());
    expect([reply.status, (await reply.json()).error_code]).toEqual([404, "RESOURCE_DOES_NOT_EXIST"]);
  });

  it("of 26 files starts one run, and a file that cannot be read fails alone", async () => {
    const days = await Promise.all(DAYS.map((day) => fileOf(`trips ${day}.csv`, dayOfTrips(day))));
    const { code, stderr } = await stack.streetcast(
      "drop",
      ...days,
      await fileOf("notes.csv", "colour,size\nred,3\n"),
      "--wait",
    );
    expect(code).toBe(2);
    expect(stderr).toMatch(/error: notes\.csv: .*colour/s);

    await stack.settle();
    expect(Object.keys(stack.host.state.runs)).toHaveLength(1);
    expect(await tripsInLake()).toEqual({ trips: 26 * TRIPS_A_DAY, fares: 26 * TRIPS_A_DAY * 10 });
    const answer = await session.api("/predictions/queens");
    expect(answer.notice).toMatch(/baseline/);
    expect(answer.totals[0]).toMatchObject({ forecast_date: "2024-05-27", predicted_trips: TRIPS_A_DAY / 2 });
  });

  it("puts each row that does not count in quarantine, with its source and reason", async () => {
    const file = await fileNamed("trips 2024-05-01.csv");
    expect(file).toMatchObject({ state: "read", rows_read: TRIPS_A_DAY + 1, rows_kept: TRIPS_A_DAY });
    const rows = await inLake(
      "green/quarantine/",
      { source: "VARCHAR", reason: "VARCHAR" },
      "reason, count(DISTINCT source) AS files",
    );
    expect(rows).toEqual([{ reason: Object.keys(file.set_aside)[0], files: 26 }]);
  });

  it("replaces a file's rows, counts the same bytes once, and warns of shared days", async () => {
    const odd = `très + 100% = "it's".csv`;
    const paths = [
      await fileOf("trips 2024-05-01.csv", dayOfTrips(DAYS[0], 20)),
      await fileOf(odd, dayOfTrips(DAYS[1])),
      await fileOf("again.csv", dayOfTrips(DAYS[2], 11)),
    ];
    await session.stores.drop.put("folder/_SUCCESS", "");
    await stack.json("drop", ...paths, "--wait");
    expect(await tripsInLake()).toEqual({ trips: 27 * TRIPS_A_DAY, fares: TRIPS_A_DAY * (25 * 10 + 20 + 11) });
    expect(await fileNamed(odd)).toMatchObject({
      state: "duplicate",
      message: expect.stringContaining("trips 2024-05-02.csv"),
    });
    expect((await fileNamed("again.csv")).warnings).toEqual([
      expect.stringContaining("same days as trips 2024-05-03.csv"),
    ]);
    expect(await fileNamed("folder/_SUCCESS")).toBeUndefined();
  });

  it("is taken back by deleting it, and a twin then counts in its place", async () => {
    const gone = ["again.csv", "trips 2024-05-02.csv", "trips 2024-05-10.csv"];
    await session.stores.drop.remove(gone);
    await stack.settle();
    expect((await session.stores.catalog.query("file")).filter(({ key }) => gone.includes(key))).toEqual([]);
    expect(await tripsInLake()).toEqual({ trips: 25 * TRIPS_A_DAY, fares: TRIPS_A_DAY * (24 * 10 + 20) });
    expect((await session.api("/datasets")).datasets[0].gaps).toEqual([
      { from: "2024-05-10 00:00:00", to: "2024-05-11 00:00:00" },
    ]);
    // The missing day was a Friday, and is no fall in Fridays' demand.
    expect((await session.api("/predictions/queens")).totals[4]).toMatchObject({
      forecast_date: "2024-05-31",
      predicted_trips: TRIPS_A_DAY / 2,
    });
  });
});

describe("access", () => {
  it("is refused on every data route without the right token", async () => {
    const { paths } = await (await call("/openapi.json")).json();
    const guarded = Object.keys(paths).filter((path) => !["/health", "/openapi.json"].includes(path));
    expect(guarded).toContain("/predictions/{borough}");
    for (const path of guarded) {
      for (const token of [undefined, `${await session.token()}x`]) {
        const reply = await call(path.replace(/\{\w+\}/g, "1"), token);
        expect([path, reply.status, (await reply.json()).error_code]).toEqual([path, 401, "UNAUTHENTICATED"]);
      }
    }
    expect((await call("/health")).status).toBe(200);
  });

  it("names a parameter that is wrong", async () => {
    await expect(session.api("/predictions/queens?days=9")).rejects.toThrow(/^days: /);
  });
});

describe("the registry", () => {
  it("rolls back, republishes, and holds through the next run until a person promotes", async () => {
    const versionServed = async () => (await session.api("/predictions/all")).model_version;
    const [{ versions }] = (await stack.json("models", "list")).models;
    const [newest, before] = versions.map(({ version }) => version);
    expect(await versionServed()).toBe(newest);

    await stack.json("models", "rollback", "forecast", "--why", "too low");
    expect(await versionServed()).toBe(before);
    const trained = (await stack.json("train", "forecast", "--wait")).versions[0].version;
    expect(await versionServed()).toBe(before);

    await stack.json("models", "promote", "forecast", trained);
    expect(await versionServed()).toBe(trained);
    expect(JSON.parse(await session.stores.lake.get("green/models/forecast/latest/version.json")).version).toBe(
      trained,
    );
    const [{ moves, held }] = (await session.api("/models")).models;
    expect(held).toBe(false);
    expect(moves.filter(({ alias }) => alias === "prod").slice(0, 2)).toMatchObject([
      { to: trained },
      { from: newest, to: before, why: "too low" },
    ]);
  });
});
