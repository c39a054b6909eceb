import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, it } from "vitest";
import * as z from "zod";
import { createRouter } from "../../../core/api/router.ts";
import { sensorStore } from "../../../core/predictors/speed/sensor-store.ts";
import { writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { route } from "../../../core/serving/route.ts";
import { startHost, type TestHost } from "../../harness/host.ts";

const FORMULA = "=HYPERLINK(1)";
const IN_PATH = { borough: "all", zone_id: "74", sensor_id: "SAMPLE_101_1", predictor: "dropoffs", series_id: "74" };
const TRIP = { PULocationID: 74, DOLocationID: 75, tpep_pickup_datetime: "2025-07-01T08:10:00" };

let host: TestHost;
const json = async (path: string) => (await host.get(path)).json();
const csv = async (path: string) => parse(await (await host.get(path)).text(), { columns: true });

beforeAll(async () => {
  host = await startHost({
    modules: [join(import.meta.dirname, "../../../examples/dropoffs/index.ts")],
    profile: { filesPerBatch: 1 },
  });
  const size = { tripDays: 2, tripsPerDay: 300, readingDays: 1, profileFiles: 1 };
  const { zones, trips, readings } = await writeSampleFiles(join(host.home, "given"), size);
  const { profile } = await writeSampleFiles(join(host.home, "week"), { ...size, tripDays: 7 });
  await writeFile(zones, (await readFile(zones, "utf8")).replace("Copper Market", FORMULA));
  await host.json("drop", zones, ...trips, readings, ...profile, "--wait");
  await host.settle();
});
afterAll(() => host?.stop());

it("gives the rows of every route that has any as CSV too, cell for cell, and refuses it elsewhere", async () => {
  const refused = [];
  for (const [pattern, operations] of Object.entries((await json("/openapi.json")).paths)) {
    const { parameters, responses } = operations.get ?? operations.post;
    const ask = (query: string) =>
      fetch(`${host.apiUrl}${pattern.replace(/{(\w+)}/g, (_, name) => IN_PATH[name])}?${query}`, {
        headers: { authorization: `Bearer ${host.token}`, "content-type": "application/json" },
        ...(operations.post && { method: "POST", body: JSON.stringify({ dataframe_records: [TRIP, TRIP] }) }),
      });
    if (!responses[200].content["text/csv"]) {
      refused.push([pattern, (await ask("format=csv")).status]);
      continue;
    }
    const answer = await (await ask("format=json")).json();
    const lists = Object.keys(answer).filter((name) => Array.isArray(answer[name]));
    for (const table of parameters.find(({ name }) => name === "table")?.schema.enum ?? lists) {
      const reply = await ask(`format=csv&table=${table}`);
      expect(reply.headers.get("content-type"), pattern).toBe("text/csv; charset=utf-8");
      const rows = answer[table].flatMap((row) => row.predictions?.map((each) => ({ ...row, ...each })) ?? row);
      const cells = rows.map((row) =>
        Object.fromEntries(
          Object.entries({ ...(answer.dataset && { dataset: answer.dataset }), ...row })
            .filter(([, value]) => typeof value !== "object")
            .map(([name, value]) => [name, value === FORMULA ? `'${value}` : String(value)]),
        ),
      );
      expect(cells.length, `${pattern} ${table}`).toBeGreaterThan(0);
      const text = await reply.text();
      expect(parse(text, { columns: true }), `${pattern} ${table}`).toMatchObject(cells);
      expect(text).not.toMatch(/\[object|undefined|[{}]/);
    }
  }
  expect(refused).toEqual(["/shapes", "/health", "/openapi.json"].map((path) => [path, 400]));
});

it("names a record's fields, and adds the quantiles that are asked for", async () => {
  const [model] = await csv("/models?format=csv&predictor=demand");
  expect(model["aliases.prod"]).toBe((await json("/demand")).model_version);
  const [row] = await csv("/demand/74?format=csv&quantiles=0.8");
  const [expected] = (await json("/demand/74?quantiles=0.8")).predictions;
  expect([row.zone, Number(row["q0.8"])]).toEqual([`'${FORMULA}`, expected["q0.8"]]);
});

it("has a header where there are no rows, and refuses an unknown format or table", async () => {
  expect(await (await host.get("/files?format=csv&offset=1000")).text()).toMatch(/^key,state,[^\n]*\r\n$/);
  expect(await json("/zones?format=xml")).toMatchObject({ message: expect.stringMatching(/^format: .*csv/) });
  expect((await json("/demand/74?format=csv&table=x")).message).toMatch(/^table: .*actuals/);
});

it("gives every page, unless a limit is asked for", async () => {
  const { dataset, sensors } = await json("/sensors");
  const added = Array.from({ length: 600 }, (_, at) => ({ sensorId: `s${at}`, outlook: { timestamp: 0, speed: 50 } }));
  await sensorStore(host.host.services.stores, dataset, 1).states.put(added);
  const idsIn = async (query: string) => new Set((await csv(`/sensors?${query}`)).map((row) => row.sensor_id)).size;
  expect([await idsIn("format=csv"), await idsIn("format=csv&limit=7")]).toEqual([sensors.length + 600, 7]);
});

it("refuses a table that no reply can hold, and sends it to a client that accepts gzip", async () => {
  const wide = route({
    method: "GET",
    path: "/wide",
    summary: "Six megabytes",
    open: true,
    parameters: z.object({}),
    reply: z.object({ rows: z.array(z.object({ text: z.string() })) }),
    csv: { tables: ["rows"], narrow: "days" },
    serve: async () => ({ rows: Array(600).fill({ text: "x".repeat(10_000) }) }),
  });
  const answer = createRouter([wide], host.host.services);
  const ask = (headers) => answer({ method: "GET", segments: ["wide"], query: { format: "csv" }, headers });
  expect(await ask({})).toMatchObject({ status: 400, body: { message: expect.stringMatching(/600 rows.*with days/) } });
  expect(parse((await ask({ "accept-encoding": "gzip" })).body)).toHaveLength(601);
});
