import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { type Client, createClient } from "../../core/api/client.ts";
import { type SampleFiles, writeSampleFiles } from "../../core/sample/sample-files.ts";
import { startHost, type TestHost } from "../harness/host.ts";
import { launchChromium, watchedPage } from "./browser.ts";
import { dashboardIn, numberIn } from "./dashboard-page.ts";
import { run } from "./stack.ts";

const VIEWS = ["Forecast", "Demand", "Roads", "Fares", "Models", "Data"];
const MARKUP = "<img src=x onerror=alert(1)>";
const FORMULA = "=1+1 Market";
const SOON = { timeout: 90_000, interval: 200 };

let stack: TestHost;
let browser: Browser;
let page: Page;
let problems: string[] = [];
let token: string;
let api: Client;
let files: SampleFiles;

beforeAll(async () => {
  stack = await startHost();
  token = stack.token;
  api = createClient({ url: stack.apiUrl, token });
  browser = await launchChromium();
  // Far from the data's own zone, so that a time shown by the browser's clock would be noticed.
  ({ page, problems } = await watchedPage(browser, stack.dashboardUrl, { timezoneId: "Pacific/Honolulu" }));
});
afterEach(() => expect(problems.splice(0)).toEqual([]));
afterAll(async () => {
  await browser?.close();
  await stack?.stop();
});

const { settled, shows, card, rowsOf, open, downloaded } = dashboardIn(() => page);

/** The browser itself reports each failed request, and a test that causes one expects just that. */
function expectOnlyFailedRequests(pattern) {
  expect(problems.length).toBeGreaterThan(0);
  expect(problems.splice(0).filter((problem) => !pattern.test(problem))).toEqual([]);
}

describe("before any data", () => {
  it("serves one page, under a policy that allows nothing but itself", async () => {
    const { headers, status } = await fetch(stack.dashboardUrl);
    expect(status).toBe(200);
    expect(headers.get("content-security-policy")).toMatch(/^default-src 'none'; script-src 'sha256-[^' ]+';/);
    expect(headers.get("content-security-policy")).not.toMatch(/unsafe|http|\*/);
    expect((await fetch(stack.dashboardUrl, { headers: { "if-none-match": headers.get("etag") } })).status).toBe(304);
    expect((await fetch(`${stack.dashboardUrl}page.json`)).status).toBe(404);
  });

  it("asks for a token, refuses a wrong one, and forgets the right one on signing out", async () => {
    await page.goto(stack.dashboardUrl.replace(/\/$/, ""));
    await page.getByLabel("Token").fill("wrong");
    await page.keyboard.press("Enter");
    await shows("That token was not accepted");
    await page.getByLabel("Token").fill(token);
    await page.keyboard.press("Enter");
    await shows("No forecast model yet");
    expectOnlyFailedRequests(/status of 401/);
    await page.getByRole("button", { name: "Sign out" }).click();
    await expect.poll(() => page.evaluate(() => sessionStorage.length), SOON).toBe(0);
  });

  it("signs in from a link, takes the token out of the address, and keeps it over a reload", async () => {
    await page.goto(`${stack.dashboardUrl}#token=${encodeURIComponent(token)}`);
    await settled();
    expect(page.url()).toBe(stack.dashboardUrl);
    await page.reload();
    await shows("No forecast model yet");
  });

  it.each(VIEWS)("says in %s what to drop", async (view) => {
    await open(view);
    expect(await page.getByRole("main").textContent()).toContain("streetcast drop");
  });
});

describe("with data", () => {
  beforeAll(async () => {
    const folder = join(stack.home, "given");
    await rm(folder, { recursive: true, force: true });
    files = await writeSampleFiles(folder, {
      tripDays: 30,
      tripsPerDay: 150,
      readingDays: 10,
      sensors: 4,
      profileFiles: 1,
    });
    const zones = await readFile(files.zones, "utf8");
    await writeFile(files.zones, zones.replace("Copper Market", FORMULA).replace("Lantern Hill", MARKUP));
    // The last day is held back for the replay, so that it is scored live.
    const [header, ...lines] = (await readFile(files.readings, "utf8")).trim().split("\n");
    const { early, late } = Object.groupBy(lines, (line) => (line.includes("2025-06-30") ? "late" : "early"));
    const nextHour = (await readFile(files.replay.readings, "utf8")).replace(`${header}\n`, "");
    await writeFile(files.readings, [header, ...early].join("\n"));
    await writeFile(files.replay.readings, [header, ...late, nextHour].join("\n"));
    const refused = join(folder, `${MARKUP}.csv`);
    await writeFile(refused, "nothing,known\n1,2\n");
    // A second data set, of two days that lie apart. Each has a trip an hour, since a mere few would be strays.
    const apart = join(folder, "dataset=sample-apart", "apart.csv");
    await mkdir(dirname(apart));
    const trips = ["02", "08"].flatMap((day) =>
      Array.from({ length: 24 }, (_, hour) => `2025-03-${day} ${String(hour).padStart(2, "0")}:30:00,10001,10002,9`),
    );
    await writeFile(apart, ["tpep_pickup_datetime,pickup_zip,dropoff_zip,fare_amount", ...trips].join("\n"));
    const dropped = [files.zones, ...files.trips, files.readings, ...files.profile, refused, apart];
    // The page stays open through the first trainings, and must meet no error.
    expect((await stack.streetcast("drop", ...dropped, "--wait")).code).toBe(2);
  });

  it("switches data sets, and ranks the zones while there are no shapes", async () => {
    await open("Forecast");
    await page.getByLabel("Data set").selectOption("sample");
    await shows("Trips through Jun 30, 2025");
    await shows("Generated sample data");
    await shows("To see this as a map");
    const { predictions } = await api.get("/predictions/{borough}", { borough: "all", days: 1, dataset: "sample" });
    const busiest = predictions.sort((a, b) => b.predicted_trips - a.predicted_trips).slice(0, 20);
    const ranked = page.getByRole("list", { name: "Busiest zones" }).locator(".name");
    expect(await ranked.allTextContents()).toEqual(busiest.map(({ zone }) => zone));
    expect(await ranked.allTextContents()).toContain(MARKUP);
  });

  it("totals the boroughs, and downloads the forecast with no formula in it", async () => {
    const { totals, predictions } = await api.get("/predictions/{borough}", { borough: "all", dataset: "sample" });
    const [name, ...days] = (await rowsOf("Borough totals")).at(-1);
    expect([name, ...days.slice(0, 7).map(numberIn)]).toEqual([
      "All",
      ...totals.map((day) => Math.round(day.predicted_trips)),
    ]);
    const rows = await downloaded();
    expect(rows.map((row) => Number(row.predicted_revenue))).toEqual(predictions.map((row) => row.predicted_revenue));
    expect(rows.find(({ zone_id }) => zone_id === "74").zone).toBe(`'${FORMULA}`);
  });

  it("draws the map once shapes are dropped, and works it by pointer and by keyboard", async () => {
    await stack.json("drop", files.shapes, "--wait");
    await expect.poll(async () => (await api.get("/shapes", { dataset: "sample" })).features.length, SOON).toBe(40);
    await page.reload();
    const map = page.getByRole("listbox", { name: /^Map of zones/ });
    await map.getByRole("option", { name: FORMULA }).click();
    await card(FORMULA).getByRole("img").locator("svg").waitFor();
    await map.press("ArrowLeft");
    expect(await map.getByRole("option", { selected: true }).getAttribute("aria-label")).toMatch(/^Scholars Row: /);
    await page.getByLabel("Zone", { exact: true }).selectOption("74");
    await page.getByRole("slider", { name: "Day" }).press("ArrowRight");
    await page.getByRole("radio", { name: "Revenue" }).check();
    await shows("Revenue by zone, Wed, Jul 2");

    const { predictions, actuals } = await api.get("/predictions/zones/{zone_id}", { zone_id: 74, dataset: "sample" });
    const said = await map.getByRole("option", { selected: true }).getAttribute("aria-label");
    expect(numberIn(said.split(": ")[1])).toBe(Math.round(predictions[1].predicted_revenue));
    await settled();
    await card(FORMULA).getByText("As a table").click();
    const [first] = await rowsOf(`Revenue in ${FORMULA}: recent days and the forecast`);
    expect([first[0], numberIn(first[1])]).toEqual(["Tue, Jun 3", Math.round(actuals[0].revenue)]);
  });

  it("shows the coming hours, the weekly profile and each batch's RMSE", async () => {
    await open("Demand");
    await page.getByLabel("Data set", { exact: true }).selectOption("sample");
    await shows("Pickups up to Jul 1, 2025, 00:00");
    const { predictions } = await api.get("/demand", { limit: 1, dataset: "sample" });
    const [[name, ...hours]] = await rowsOf("Predicted pickups by zone and hour");
    expect([name, hours.length]).toEqual([predictions[0].zone, 24]);
    for (const [at, text] of hours.entries())
      expect(Math.abs(text - predictions[at].predicted_trips)).toBeLessThan(0.051);
    await settled();
    expect((await rowsOf("Mean trips by weekday and hour")).map(({ length }) => length)).toEqual(Array(7).fill(25));
    const { batches } = await api.get("/batches");
    expect(Number((await rowsOf("Batches"))[0][3])).toBeCloseTo(batches[0].rmse_forest, 2);
  });

  it("places sensors once their coordinates are known, and follows a replay with no reload", async () => {
    await open("Roads");
    await shows("Readings up to Jun 29, 2025, 23:55");
    await shows("To place 4 sensors on the map");
    await stack.json("drop", files.sensors, "--wait");
    await expect
      .poll(() => page.getByRole("listbox", { name: "Map of sensors" }).getByRole("option").count(), SOON)
      .toBe(4);
    await stack.json("replay", files.replay.readings, "--speed", "max");
    await shows("Readings up to Jul 1, 2025, 00:55");
    await shows(/^Live$|✓Live/);
    await shows(/Over \d+ predictions, the mean miss was \d/);
    const { sensors } = await api.get("/sensors");
    const shown = async () => Object.fromEntries((await rowsOf("Sensors")).map(([id, , now]) => [id, Number(now)]));
    await expect
      .poll(shown, SOON)
      .toEqual(Object.fromEntries(sensors.map(({ sensor_id, speed }) => [sensor_id, Math.round(speed)])));
  });

  it("asks nothing while its tab is hidden, and asks again once it is seen", async () => {
    const show = (state: string) =>
      page.evaluate((value) => {
        Object.defineProperty(document, "visibilityState", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
      }, state);
    await open("Roads");
    await show("hidden");
    // Longer than Roads waits between two requests.
    const asked = await page.waitForRequest(/\/sensors\?/, { timeout: 5000 }).catch(() => undefined);
    await Promise.all([page.waitForRequest(/\/sensors\?/), show("visible")]);
    expect(asked).toBeUndefined();
  });

  it("quotes a fare between two zones picked by name", async () => {
    await open("Fares");
    await shows("Fares through Jun 30, 2025");
    await page.getByLabel("From", { exact: true }).fill("Scholars Row");
    await page.getByLabel("To", { exact: true }).fill("no such place");
    await page.getByLabel("Pickup, local time").fill("2025-07-02T08:30");
    await shows("That is not one zone's name");
    await page.getByLabel("To", { exact: true }).fill("beacon h");
    await page.keyboard.press("Enter");
    const trip = { PULocationID: 166, DOLocationID: 244, tpep_pickup_datetime: "2025-07-02T08:30:00" };
    const [{ prediction, lower, upper }] = (await api.quote([trip], { dataset: "sample" })).predictions;
    const [price, least, most] = [prediction, lower, upper].map((money) => `$${money.toFixed(2)}`);
    expect(await card("Scholars Row to Beacon Heights").locator(".quote").textContent()).toContain(
      `${price} ${least} – ${most} 95% range`,
    );
  });

  it("lists every model with its versions, verdict and live scores", async () => {
    const speed = async () => (await api.get("/models", { predictor: "speed" })).models[0];
    await expect.poll(async () => (await speed()).live.days.length, SOON).toBeGreaterThan(0);
    await page.reload();
    await open("Models");
    const { models } = await api.get("/models");
    expect(
      (await rowsOf("Models")).map(([name, dataset, , version]) => [name.toLowerCase(), dataset, version]).sort(),
    ).toEqual(models.map(({ predictor, dataset, version }) => [predictor, dataset, version ?? "–"]).sort());
    await page.getByRole("button", { name: "Speed" }).click();
    await card(/^Live error/)
      .getByRole("img")
      .locator("svg")
      .waitFor();
    await card("Coverage").getByRole("img").locator("svg").waitFor();
    const { versions, version } = await speed();
    expect((await rowsOf("Versions")).find(([name]) => name === version)[1]).toContain("prod");
    for (const { detail } of versions.find((each) => each.version === version).gate.checks) await shows(detail);
  });

  it("tells what became of each file, and where the data has gaps", async () => {
    await open("Data");
    const rows = await rowsOf("Files");
    const rowOf = (name) => rows.find(([file]) => file.includes(name)).join(" ");
    expect(rowOf(`${MARKUP}.csv`)).toContain("Refused");
    const { rows_kept, set_aside } = await stack.json("check", files.trips[0]);
    expect(rowOf("sample_tripdata_2025-06")).toContain(`${rows_kept.toLocaleString("en-US")} of`);
    expect(rowOf("sample_tripdata_2025-06")).toContain(`${set_aside.fare_not_positive} fare not positive`);
    expect(await rowsOf("Gaps")).toEqual([
      ["Mar 3, 2025, 00:00", "Mar 8, 2025, 00:00", "5", expect.stringMatching(/^No trips came/)],
    ]);
  });

  it("shows a data set's watermark, and what it waits for", async () => {
    const { waiting_for } = (await api.get("/datasets")).datasets.find(({ dataset }) => dataset === "sample");
    expect(waiting_for).toMatch(/^Waiting for trips from 2025-07-01/);
    expect(await page.getByRole("region", { name: "sample", exact: true }).textContent()).toContain(
      `Complete until Jul 1, 2025, 00:00 (the watermark). ${waiting_for}`,
    );
  });

  it("shows held days, as `drop` and `status` do, until `accept` lets them in", async () => {
    const path = join(stack.home, "given", "dataset=sample-stuck", "stuck.csv");
    await mkdir(dirname(path));
    const readings = Array.from({ length: 2 * 288 }, (_, at) => {
      const time = new Date(Date.UTC(2025, 2, 3, 0, 5 * at)).toISOString().slice(0, 19);
      return [`a,${time},${50 + (at % 7)}`, `b,${time},${55 + (at % 5)}`, `c,${time},${at < 288 ? 40 + (at % 3) : 12}`];
    });
    await writeFile(path, ["sensor_id,timestamp,speed", ...readings.flat()].join("\n"));
    const told = "sample-stuck: held from 2025-03-04 00:00 until 2025-03-05 00:00. Sensor c gave one speed";
    expect(await stack.streetcast("drop", path, "--wait")).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(told),
    });
    expect((await stack.streetcast("status")).stdout).toContain(told);
    await page.reload();
    await shows("streetcast accept sample-stuck");
    expect(await rowsOf("Held spans")).toEqual([
      [expect.stringContaining("Mar 4"), expect.stringContaining("Mar 4"), expect.stringMatching(/^Sensor c gave/)],
    ]);
    expect(await stack.json("accept", "sample-stuck", "--wait")).toMatchObject({
      accepted: [{ check: "stuck" }],
      held: [],
    });
  });

  it("runs the manual's example of the client", async () => {
    const [, example] = /```js\n(.*?)```/s.exec(
      await readFile(new URL("../../docs/dashboard.md", import.meta.url), "utf8"),
    );
    const script = example.replace("streetcast/client", new URL("../../core/api/client.ts", import.meta.url).href);
    const env = { API_URL: stack.apiUrl, TOKEN: token };
    const { stdout, stderr } = await run(process.execPath, ["--input-type=module", "--eval", script], env);
    expect(stdout, stderr).toMatch(/^(2025-07-0\d [\d.]+\n){3}[\d.]+ [\d.]+ [\d.]+\n$/);
  });

  it("says when the API cannot be reached, and recovers", async () => {
    await page.route("**/predictions/all*", (route) => route.abort(), { times: 1 });
    await open("Forecast");
    await shows("The API cannot be reached");
    await page.getByRole("button", { name: "Try again" }).click();
    await shows("Trips through");
    expectOnlyFailedRequests(/ERR_FAILED/);
  });

  it("follows the system into the dark, and keeps a choice against it", async () => {
    const lightness = () =>
      page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]));
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await lightness()).toBeLessThan(50);
    await page.getByRole("button", { name: "Switch between light and dark" }).click();
    await page.reload();
    await settled();
    expect(await lightness()).toBeGreaterThan(200);
  });

  it.each(VIEWS)("fits %s in a phone's width", async (view) => {
    await page.setViewportSize({ width: 360, height: 740 });
    await open(view);
    await expect
      .poll(() => page.evaluate(() => document.documentElement.scrollWidth), { timeout: 5000 })
      .toBeLessThanOrEqual(360);
    expect(await page.getByText("could not be shown").count()).toBe(0);
  });
});
