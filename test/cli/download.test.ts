import { once } from "node:events";
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { commandsWith } from "../harness/commands.ts";

const JANUARY = "green_tripdata_2024-01.parquet";
const parquet = (fill) => Buffer.from(`PAR1${fill.repeat(50_000)}PAR1`);

/** A stand-in for TLC's server, which answers 403 for whatever it lacks. `faults` spoil the next requests in turn. */
async function setUp(months = ["2024-01"]) {
  const files = new Map([
    ["/misc/taxi_zone_lookup.csv", Buffer.from("LocationID,Borough\n1,EWR\n")],
    ["/misc/taxi_zones.zip", Buffer.from("PK\x03\x04shapes")],
    ...months.map((month) => [`/trip-data/green_tripdata_${month}.parquet`, parquet(month)]),
  ]);
  const [requests, faults] = [[], []];
  const server = createServer(({ url, headers }, response) => {
    requests.push({ url, range: headers.range });
    const [body, fault] = [files.get(url), faults.shift()];
    if (!body || fault === "throttle") return response.writeHead(403).end();
    if (fault === "portal") return response.end("<html>Sign in</html>");
    const etag = `"${body.length}"`;
    const from = headers["if-range"] === etag ? Number(/\d+/.exec(headers.range)) : 0;
    response.writeHead(from ? 206 : 200, {
      etag,
      "content-length": body.length - from,
      ...(from && { "content-range": `bytes ${from}-${body.length - 1}/${body.length}` }),
    });
    if (fault === "cut")
      response.write(body.subarray(from, from + 1000), () => setTimeout(() => response.destroy(), 500));
    else response.end(body.subarray(from));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const out = await mkdtemp(join(tmpdir(), "download "));
  onTestFinished(async () => {
    server.close();
    await rm(out, { recursive: true });
  });
  const place = ["--url", `http://127.0.0.1:${server.address().port}`, "--out", out];
  const download = (...args) => commandsWith().streetcast("download", ...args, ...place);
  return { files, requests, faults, out, download };
}

it("fetches a range across a new year, and then asks for nothing that it has", async () => {
  const { download, out, requests } = await setUp(["2023-12", "2024-01"]);
  const first = await download("green", "2023-12..2024-01");
  expect(first.stdout.trim().split("\n")).toEqual([join(out, "green_tripdata_2023-12.parquet"), join(out, JANUARY)]);
  expect((await readFile(join(out, JANUARY))).equals(parquet("2024-01"))).toBe(true);
  const again = await download("green", "2023-12", "2024-01", "--json");
  expect(JSON.parse(again.stdout).files.map(({ outcome }) => outcome)).toEqual(["skipped", "skipped"]);
  expect(requests).toHaveLength(2);
});

it("fetches the zone table and the shapes", async () => {
  const { download, out } = await setUp();
  expect((await download("zones")).code).toBe(0);
  expect(await readdir(out)).toEqual(["taxi_zone_lookup.csv", "taxi_zones.zip"]);
});

it("resumes from the byte where the connection broke", async () => {
  const { download, out, requests, faults } = await setUp();
  faults.push("cut");
  expect((await download("green", "2024-01")).code).toBe(0);
  expect(requests.map(({ range }) => range)).toEqual([undefined, "bytes=1000-"]);
  expect((await readFile(join(out, JANUARY))).equals(parquet("2024-01"))).toBe(true);
  expect(await readdir(out)).toEqual([JANUARY]);
});

it("starts again if the file was replaced since the last run broke off", async () => {
  const { download, out, files, faults } = await setUp();
  faults.push("cut");
  expect((await download("green", "2024-01", "--retries", "0")).code).toBe(1);
  expect(await readdir(out)).not.toContain(JANUARY);
  files.set(`/trip-data/${JANUARY}`, parquet("revised!"));
  await download("green", "2024-01");
  expect((await readFile(join(out, JANUARY))).equals(parquet("revised!"))).toBe(true);
});

it("explains a month that is not published, and keeps the others", async () => {
  const { download, out } = await setUp();
  const { code, stderr } = await download("green", "2024-01..2024-02");
  expect([code, await readdir(out)]).toEqual([2, [JANUARY]]);
  expect(stderr).toMatch(/Not published yet: green 2024-02\. .*two months/);
});

it("waits out throttling instead of calling the month unpublished", async () => {
  const { download, faults } = await setUp();
  faults.push("throttle", "throttle");
  expect(await download("green", "2024-01")).toMatchObject({ code: 0, stderr: expect.stringContaining("too often") });
});

it("keeps no web page under a data file's name", async () => {
  const { download, out, faults } = await setUp();
  faults.push("portal");
  expect((await download("green", "2024-01", "--retries", "0")).code).toBe(1);
  expect(await readdir(out)).toEqual([]);
});

it.each([
  [["green", "2024-13"], "not a month"],
  [["green", "2024-06..2024-01"], "ends before"],
  [["fhvhv", "2018-01"], "begin at 2019-02"],
  [["green"], "Name the months"],
])("refuses %j before any request", async (args, message) => {
  const { download, requests } = await setUp();
  expect(await download(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(requests).toEqual([]);
});
