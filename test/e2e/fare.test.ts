import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import type { Session } from "../../cli/session.ts";
import { lookUpOnline } from "../../core/panel/feature-store/online.ts";
import type { IdentifiedTrip } from "../../core/panel/feature-store/online-stream.ts";
import { updatePanel, withHistory } from "../../core/panel/update.ts";
import { type BatchRecord, batchKey } from "../../core/predictors/fare/batch-records.ts";
import type { Quotes } from "../../core/predictors/fare/quote.ts";
import { servedQuotes } from "../../core/predictors/fare/shadow.ts";
import { writeSampleFiles } from "../../core/sample/sample-files.ts";
import { openDuck } from "../../core/stores/duck.ts";
import { DAY, formatTime, MINUTE } from "../../core/time/clock.ts";
import { pythonWith } from "../../localstack/python.ts";
import { csvOf, trip } from "../core/panel/feature-store/trips.ts";
import { meterFare, START, townTrips } from "../core/predictors/fare/town.ts";
import { startHost, type TestHost } from "../harness/host.ts";

const PATH = "/serving-endpoints/taxi-fare-model/invocations";
const ROW = { pickup_zip: "10003", dropoff_zip: "10008", tpep_pickup_datetime: "2026-03-04T08:10:00" };
const END = START + 21 * DAY;
const TOWN = townTrips(24, 150);
const FILED = TOWN.filter(({ pickupTime }) => pickupTime < END);
const SOON = { timeout: 60_000, interval: 200 };

const duck = await openDuck();
let stack: TestHost;
let session: Session;

beforeAll(async () => {
  stack = await startHost({ predictors: ["fare"] });
  session = stack.session;
});
afterAll(async () => {
  await stack?.stop();
  await duck[Symbol.asyncDispose]();
});

async function fileOf(name: string, text: string): Promise<string> {
  await writeFile(join(duck.folder, name), text);
  return join(duck.folder, name);
}

async function post(body: string, type = "application/json") {
  const headers = { authorization: `Bearer ${await session.token()}`, "content-type": type };
  const response = await fetch(stack.apiUrl + PATH, { method: "POST", headers, body });
  return { status: response.status, body: await response.json() };
}

const quotes = (rows: object[], query = "") => session.api<Quotes>(PATH + query, { dataframe_records: rows });
const quoteOf = async (more: object = {}, query = "") => (await quotes([{ ...ROW, ...more }], query)).predictions[0]!;
const batchOf = (key: string) => session.stores.catalog.get<BatchRecord>(batchKey(key));
const eventOf = (each: IdentifiedTrip) => ({
  event_id: each.eventId,
  tpep_pickup_datetime: formatTime(each.pickupTime),
  tpep_dropoff_datetime: formatTime(each.dropoffTime!),
  pickup_zip: each.pickupPlace,
  dropoff_zip: each.dropoffPlace,
  trip_distance: each.distanceMiles,
  fare_amount: each.fare,
});

describe("before any model", () => {
  it("answers 404, and keeps a file to score until one is trained", async () => {
    expect(await post(JSON.stringify({ inputs: [ROW] }))).toMatchObject({
      status: 404,
      body: { error_code: "RESOURCE_DOES_NOT_EXIST" },
    });
    const key = "score/early bookings+1.csv";
    await session.stores.drop.put(key, `${Object.keys(ROW)}\n${Object.values(ROW)}\n`);
    await vi.waitFor(async () => expect(await batchOf(key)).toMatchObject({ state: "waiting" }), SOON);

    const sample = await writeSampleFiles(join(duck.folder, "sample"), {
      tripDays: 14,
      tripsPerDay: 200,
      readingDays: 1,
      profileFiles: 0,
    });
    expect(
      await stack.streetcast("drop", await fileOf("town.csv", csvOf(FILED)), sample.zones, ...sample.trips, "--wait"),
    ).toMatchObject({ code: 0 });
    await vi.waitFor(
      async () => expect(await batchOf(key)).toMatchObject({ state: "scored", dataset: "zip", rows_scored: 1 }),
      SOON,
    );
  });
});

describe("the fare endpoint", () => {
  it("quotes near the meter's fare, and more narrowly the more it is told", async () => {
    const answers = [
      await quoteOf(),
      await quoteOf({ trip_distance: 5.7 }),
      await quoteOf({ trip_distance: 5.7, tpep_dropoff_datetime: "2026-03-04T08:32:00" }),
    ];
    expect(answers.map(({ inputs }) => inputs)).toEqual(["route", "distance", "duration"]);
    expect(answers[0]).toMatchObject({ pickup_zip: "10003", dropoff_zip: "10008", features: "historical" });
    expect(Math.abs(answers[0]!.prediction - meterFare(5.5, 18.5))).toBeLessThan(1.5);
    expect(Math.abs(answers[2]!.prediction - meterFare(5.7, 22))).toBeLessThan(0.2);
    const widths = answers.map(({ lower, upper }) => upper - lower);
    expect(widths).toEqual(widths.toSorted((a, b) => b - a));
  });

  it("answers for an unseen route and an unseen place, with wider intervals", async () => {
    const rows = ["10010", "10011", "10028"].map((dropoff_zip) => ({ ...ROW, pickup_zip: "10001", dropoff_zip }));
    const [seen, route, place] = (await quotes(rows)).predictions.map((each) => ({
      ...each,
      width: each.upper - each.lower,
    }));
    expect([route!.route_trips, place!.route_trips]).toEqual([0, 0]);
    expect(route!.width).toBeGreaterThan(seen!.width);
    expect(place!.width).toBeGreaterThan(route!.width);
  });

  it("sends ZIP codes and zones of one request each to their own data set, and keeps their order", async () => {
    const zones = { PULocationID: 74, DOLocationID: 132, tpep_pickup_datetime: ROW.tpep_pickup_datetime };
    const [zone, zip] = [await quotes([zones]), await quotes([ROW])];
    expect([zone.dataset, zip.dataset]).toEqual(["sample", "zip"]);
    expect((await quotes([ROW, zones, ROW])).predictions).toEqual(
      [zip, zone, zip].map(({ predictions }) => predictions[0]),
    );
  });

  it("takes CSV, and falls back from an unknown version with a notice", async () => {
    const answer = await quoteOf();
    expect((await post(`${Object.keys(ROW)}\n${Object.values(ROW)}`, "text/csv")).body.predictions).toEqual([answer]);
    expect(await quoteOf({}, "?version=prod")).toEqual(answer);
    expect(await quoteOf({}, "?version=v19990101-1")).toEqual({
      ...answer,
      notice: expect.stringContaining('"v19990101-1"'),
    });
  });

  it("answers 10,000 rows, and refuses more", async () => {
    expect((await quotes(new Array(10_000).fill(ROW))).predictions).toHaveLength(10_000);
    const refused = await post(JSON.stringify({ instances: new Array(10_001).fill(ROW) }));
    expect(refused).toMatchObject({ status: 400, body: { message: expect.stringContaining("batch scoring") } });
  });

  it("serves the real databricks-sdk", async () => {
    const folder = join(import.meta.dirname, "databricks");
    const input = JSON.stringify({ host: stack.apiUrl, token: await session.token(), row: ROW });
    const python = await pythonWith(join(folder, "requirements.txt"));
    // No profile, proxy or cloud credentials of the user's may take the client anywhere but to the stack.
    const asking = promisify(execFile)(python, ["-B", join(folder, "query.py")], { env: { HOME: duck.folder } });
    asking.child.stdin.end(input);
    const { stdout: output } = await asking;
    const answer = await quoteOf();
    expect(JSON.parse(output)).toEqual({
      predictions: new Array(4).fill([answer]),
      served: `taxi-fare-model-${answer.model_version}`,
      refusal: expect.stringMatching(/^InvalidParameterValue: Row 0 .*tpep_pickup_datetime.*YYYY-MM-DDTHH:MM:SS/),
    });
  });

  it("is what `quote` prints, for zones given by name", async () => {
    const { predictions } = await quotes([
      { PULocationID: "74", DOLocationID: "132", tpep_pickup_datetime: ROW.tpep_pickup_datetime },
    ]);
    const { stdout } = await stack.streetcast("quote", "copper market", "Seaward", "--at", "2026-03-04 08:10");
    expect(stdout).toMatch(
      RegExp(`Copper Market \\(74\\) +Seaward Airport \\(132\\) .* ${predictions[0]!.prediction.toFixed(2)}`),
    );
    expect(await stack.streetcast("quote", "er", "132")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("could be"),
    });
  });
});

describe("batch scoring", () => {
  it("gives the endpoint's numbers, with live windows and without, in the file's own order", async () => {
    const rows = FILED.slice(-200)
      .reverse()
      .map((each, at) => ({
        ...eventOf(each),
        ...(at % 2 && { trip_distance: null }),
        ...(at % 3 && { tpep_dropoff_datetime: null }),
        ...(at % 5 === 0 && {
          tpep_pickup_datetime: `2026-03-04 08:${10 + (at % 50)}:00`,
          tpep_dropoff_datetime: null,
        }),
      }));
    const [path, out] = [
      await fileOf("bookings.jsonl", rows.map((row) => JSON.stringify(row)).join("\n")),
      join(duck.folder, "fares.parquet"),
    ];
    const batch = await stack.json<BatchRecord>("score", path, "--out", out);
    expect(batch.output).toBe(`zip/fare-predictions/batch_id=${batch.batch_id}/part-00000.parquet`);
    const { predictions } = await quotes(rows);
    expect(new Set(predictions.map(({ features, inputs }) => features + inputs)).size).toBe(6);
    const category = (fare: number) => (fare < 10 ? "Economy" : fare < 20 ? "Standard" : "Premium");
    expect(await duck.all("FROM read_parquet($1)", [out])).toMatchObject(
      predictions.map(({ route_trips: _, ...answer }, at) => ({
        ...answer,
        event_id: rows[at]!.event_id,
        batch_id: batch.batch_id,
        fare_category: category(answer.prediction),
        reason: null,
      })),
    );
  });

  it("gives each row its own fare in a file too long to be priced at once", async () => {
    const routes = ["10008", "10003", "10005"].map((dropoff_zip) => ({ ...ROW, dropoff_zip }));
    const fares = [...(await quotes(routes)).predictions.map(({ prediction }) => prediction), null];
    expect(new Set(fares).size).toBe(4);
    const kinds = [...routes, { ...ROW, dropoff_zip: "" }].map((row) => Object.values(row).join());
    const lines = Array.from({ length: 250_000 }, (_, at) => `${at},${kinds[at % kinds.length]}`);
    const out = join(duck.folder, "long.parquet");
    await stack.json("score", await fileOf("long.csv", [`id,${Object.keys(ROW)}`, ...lines].join("\n")), "--out", out);
    expect(
      await duck.all(
        `SELECT prediction, count(*) FILTER (id::INTEGER = file_row_number) AS in_place
         FROM read_parquet($1, file_row_number = true) GROUP BY id::INTEGER % 4, prediction ORDER BY min(file_row_number)`,
        [out],
      ),
    ).toEqual(fares.map((prediction) => ({ prediction, in_place: 62_500 })));
  });

  it("keeps a row that cannot be scored, with its reason, and keeps text from becoming a formula", async () => {
    const lines = [
      `=note,prediction,${Object.keys(ROW)},tpep_dropoff_datetime`,
      `=1+1,-3.5,${Object.values(ROW)},`,
      "@a,,10003,10008,never,",
      `-b,,10003,,${ROW.tpep_pickup_datetime},`,
      `c,,${Object.values(ROW)},2026-03-04T08:00:00`,
    ];
    const { code, stdout } = await stack.streetcast("score", await fileOf("it's odd.csv", lines.join("\n")));
    expect(code).toBe(0);
    expect(
      stdout
        .trim()
        .split("\n")
        .map((line) => line.split(","))
        .map((cells) => [cells[0], cells[1], cells.at(-1)]),
    ).toEqual([
      ["'=note", "prediction_input", "reason"],
      ["'=1+1", "-3.5", ""],
      ["'@a", "", "bad_pickup_time"],
      ["'-b", "", "no_dropoff_place"],
      ["c", "", "dropoff_before_pickup"],
    ]);
    const refused = await stack.streetcast(
      "score",
      await fileOf("no.csv", "pickup_zip,tpep_pickup_datetime\n10003,2026-03-04 08:10\n"),
    );
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("no column of drop-off places") });
  });
});

describe("the trip stream", () => {
  const streamed = [10, 20, 60].map((fare, at) =>
    trip(END + (8 * 60 + at) * MINUTE, at < 2 ? 5 : 40, fare, "10099", "10008"),
  );
  const pickupTime = END + (8 * 60 + 20) * MINUTE;
  const windows = async () =>
    (
      await lookUpOnline(session.stores.online, "zip", [{ pickupTime, pickupPlace: "10099", dropoffPlace: "10099" }])
    )[0];
  const send = (...events: object[]) =>
    session.stores
      .stream("tripEvents")
      .put(events.map((event) => ({ partitionKey: "a", data: Buffer.from(JSON.stringify(event)) })));
  const inLake = async () => {
    await updatePanel("zip", session);
    return withHistory(session, "zip", async ({ duck: own, load }) => {
      await load("trips");
      return await own.all("SELECT fare FROM trips WHERE pickup_place = '10099' ORDER BY fare");
    });
  };

  it("makes quotes live, counts a resent trip once, and sets a bad event aside", async () => {
    const [a, b, c] = streamed.map(eventOf) as [object, object, object];
    await send(a, { ...a, event_id: "bad", tpep_pickup_datetime: "3019-01-01 00:00" }, b);
    await vi.waitFor(async () => expect(await windows()).toMatchObject({ pickups: 2 }), SOON);
    await send(b, a, c);
    await vi.waitFor(async () => expect(await inLake()).toEqual([10, 20, 60].map((fare) => ({ fare }))), SOON);
    expect(await windows()).toEqual({ meanFare: 15, pickups: 3, dropoffs: 0 });
    expect(await quoteOf({ tpep_pickup_datetime: formatTime(pickupTime) })).toMatchObject({ features: "live" });
    expect(await session.stores.lake.list("zip/quarantine/events/")).toHaveLength(1);
  });

  it("gives way to a file of the same days, in both stores", async () => {
    const later = [...TOWN.slice(FILED.length), { ...streamed[0]!, fare: 11 }];
    expect(await stack.streetcast("drop", await fileOf("later.csv", csvOf(later)), "--wait")).toMatchObject({
      code: 0,
    });
    expect(await windows()).toEqual({ meanFare: 11, pickups: 1, dropoffs: 0 });
    const path = join(duck.folder, "offline.parquet");
    await session.stores.lake.download("zip/features/trip_pickup_features/yyyy_mm=2024-04/part-00000.parquet", path);
    const offline = await duck.all("SELECT DISTINCT COLUMNS('_1h_') FROM read_parquet($1) WHERE zip = '10099'", [path]);
    expect(offline).toEqual([{ mean_fare_window_1h_pickup_zip: 11, count_trips_window_1h_pickup_zip: 1 }]);
  });
});

describe("with two versions", () => {
  it("lists the features with their freshness and models, and exports a row for each trip", async () => {
    const { features } = await stack.json<{ features: object[] }>("features");
    expect(features).toHaveLength(4);
    expect(features[0]).toMatchObject({
      name: "mean_fare_window_1h_pickup_zip",
      offline: { newest_window: expect.stringContaining("2024-04-25 00:") },
      online: { files_through: "2024-04-25 00:00:00" },
      models: [{ version: (await quoteOf()).model_version, aliases: ["prod", "staging", "dev"] }],
    });
    const exported = await stack.json(
      "features",
      "export",
      "--from",
      "2024-04-02",
      "--to",
      "2024-04-03",
      "--out",
      join(duck.folder, "set.csv"),
    );
    expect(exported.rows).toBe(
      TOWN.filter(({ pickupTime }) => pickupTime >= START + DAY && pickupTime < START + 3 * DAY).length,
    );
  });

  it("logs staging's quote beside prod's, for the trip that then answers it", async () => {
    const staging = (await quoteOf()).model_version;
    expect(await stack.streetcast("models", "rollback", "fare", "--dataset", "zip")).toMatchObject({ code: 0 });
    await vi.waitFor(async () => expect((await quoteOf()).model_version).not.toBe(staging), SOON);
    const { pickupTime: time, pickupPlace, dropoffPlace } = TOWN.at(-40)!;
    const row = {
      pickup_zip: pickupPlace,
      dropoff_zip: dropoffPlace,
      tpep_pickup_datetime: formatTime(time - 2 * MINUTE),
    };
    const expected = [await quoteOf(row), await quoteOf(row, "?version=staging")];
    const served = () =>
      withHistory(session, "zip", (history) =>
        servedQuotes(history, session.stores.lake, { from: END, to: END + 3 * DAY }),
      );
    await vi.waitFor(async () => {
      expect(await served()).toMatchObject(
        expected.map(({ model_version, prediction }) => ({
          version: model_version,
          prediction,
          time,
          target: "route",
        })),
      );
    }, SOON);
  });
});
