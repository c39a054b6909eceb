import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { type Client, createClient } from "../../core/api/client.ts";
import { writeSampleFiles } from "../../core/sample/sample-files.ts";
import { startHost, type TestHost } from "../harness/host.ts";
import { launchChromium, watchedPage } from "./browser.ts";
import { dashboardIn, numberIn } from "./dashboard-page.ts";

const MARKUP = "<img src=x onerror=alert(1)>";
const POINT = { pickup_latitude: "lat", pickup_longitude: "lon" };

let stack: TestHost;
let browser: Browser;
let page: Page;
let problems: string[] = [];
let api: Client;
const { settled, shows, card, rowsOf, open, downloaded } = dashboardIn(() => page);

beforeAll(async () => {
  stack = await startHost({
    modules: [join(import.meta.dirname, "../../examples/dropoffs/index.ts")],
    predictors: ["forecast", "demand", "dropoffs"],
    forecast: { horizonDays: 30 },
    demand: { stepMinutes: 15, horizonHours: 48 },
    datasets: {
      bikes: { columns: { ...POINT, pickup_time: "unlocked", pickup_place: "dock", pickup_name: "name" } },
      scooters: { columns: { ...POINT, pickup_time: "started" }, h3Resolution: 8 },
      ferry: { columns: { time: "hour", pickups: "riders" } },
    },
  });
  const { token } = stack;
  api = createClient({ url: stack.apiUrl, token });
  browser = await launchChromium();
  ({ page, problems } = await watchedPage(browser, stack.dashboardUrl, { timezoneId: "Pacific/Honolulu" }));
  await page.goto(`${stack.dashboardUrl}#token=${encodeURIComponent(token)}`);
});
afterEach(() => expect(problems.splice(0)).toEqual([]));
afterAll(async () => {
  await browser?.close();
  await stack?.stop();
});

it("has a view for a declared predictor before it has a model", async () => {
  await open("Drop-offs");
  await shows("No dropoffs model yet");
});

describe("with trips through June 2025", () => {
  beforeAll(async () => {
    const size = { tripDays: 22, tripsPerDay: 400, readingDays: 1, profileFiles: 1 };
    const { zones, trips } = await writeSampleFiles(join(stack.home, "given"), size);
    await writeFile(zones, (await readFile(zones, "utf8")).replace("Copper Market", MARKUP));
    await stack.json("drop", zones, ...trips, "--wait");
  });

  it("ranks the declared predictor's series, charts the chosen one, and keeps it over a reload", async () => {
    await shows("Data up to Jul 1, 2025, 00:00");
    const { series, model_version } = await api.get("/series/{predictor}", { predictor: "dropoffs", limit: 15 });
    // The open page has shown the baseline's first answers, and moves on to the model's by itself.
    await shows(`model ${model_version}`);
    const ranked = page.getByRole("list", { name: "The largest series" });
    expect(await ranked.locator(".name").allTextContents()).toEqual(series.map(({ name }) => name));
    await ranked.getByRole("button", { name: MARKUP }).click();
    await page.reload();
    await card(MARKUP).getByRole("img").locator("svg").waitFor();
    expect(await page.title()).toBe("Drop-offs · Streetcast");

    const one = await api.get("/series/{predictor}/{series_id}", { predictor: "dropoffs", series_id: 74 });
    await card(MARKUP).getByText("As a table").click();
    const shown = (await rowsOf(`Dropoffs by hour in ${MARKUP}`)).map(([, actual]) => Number(actual));
    expect(shown).toEqual(one.actuals.slice(0, 12).map(({ value }) => value));
    const rows = await downloaded();
    expect(rows.map((row) => [row.time, Number(row.prediction)])).toEqual(
      one.predictions.map(({ time, prediction }) => [time, prediction]),
    );
  });

  it("shows demand by the quarter hour, six hours at a time, and downloads all of it", async () => {
    await open("Demand");
    await shows("Pickups up to Jul 1, 2025, 00:00");
    await shows("The next 2 days");
    await page.getByLabel("Period", { exact: true }).selectOption({ label: "Wed, Jul 2, 12:00" });
    await page.getByRole("button", { name: "Next period" }).click();
    const name = "Predicted pickups by zone and quarter hour";
    const columns = await page.getByRole("table", { name, exact: true }).locator("thead th").allTextContents();
    expect([columns[0], columns[1], columns.at(-1)]).toEqual(["Wed 18:00", "18:15", "23:45"]);
    const { predictions } = await api.get("/demand", { limit: 1 });
    const [[, ...cells]] = await rowsOf(name);
    expect(cells).toHaveLength(24);
    for (const [at, row] of predictions.slice(-24).entries())
      expect(Math.abs(cells[at] - row.predicted_trips)).toBeLessThan(0.051);
    expect(await downloaded()).toHaveLength(10 * 48 * 4);
  });

  async function expectDays(from: string, days: number): Promise<void> {
    await settled();
    const { totals } = await api.get("/predictions/{borough}", { borough: "all", from, days });
    const [, ...cells] = (await rowsOf("Borough totals")).at(-1);
    expect(cells.slice(0, -1).map(numberIn)).toEqual(totals.map((day) => Math.round(day.predicted_trips)));
  }

  it("opens a forecast that has passed on its first week, and moves through it to its last two days", async () => {
    await open("Forecast");
    await shows("Trips by zone, Tue, Jul 1");
    await page.getByRole("button", { name: "Next week" }).click();
    await shows("Trips by zone, Tue, Jul 8");
    await expectDays("2025-07-08", 7);
    await page.getByLabel("Week", { exact: true }).selectOption({ label: "Jul 29 – Jul 30" });
    await shows("Trips by zone, Tue, Jul 29");
    await expectDays("2025-07-29", 2);
    expect(await page.getByRole("button", { name: "Next week" }).getAttribute("aria-disabled")).toBe("true");
  });

  it("opens on today, by the data set's clock, where the forecast reaches it", async () => {
    // Still the 21st in the browser's own zone.
    await page.clock.setSystemTime("2025-07-22T01:00:00-04:00");
    await open("Demand");
    await open("Forecast");
    await shows("Trips by zone, Tue, Jul 22");
    await expectDays("2025-07-22", 7);
  });

  it.each(["Forecast", "Demand", "Drop-offs"])("fits %s in a phone's width", async (view) => {
    await page.setViewportSize({ width: 360, height: 740 });
    await open(view);
    const width = () => page.evaluate(() => document.documentElement.scrollWidth);
    await expect.poll(width, { timeout: 5000 }).toBeLessThanOrEqual(360);
  });
});

describe("with two days of stations, cells and a single series", () => {
  beforeAll(async () => {
    const hours = Array.from({ length: 48 }, (_, at) => new Date(Date.UTC(2025, 4, 5, at)).toISOString().slice(0, 13));
    const each = (minute: string, ...rests: string[]) =>
      hours.flatMap((hour) => rests.map((rest) => `${hour}:${minute}:00,${rest}`));
    const files = {
      bikes: ["unlocked,dock,name,lat,lon", ...each("10", "74,Quay,40.7,-74", `9,${MARKUP},40.72,-74.02`)],
      scooters: ["started,lat,lon", ...each("10", "38.25,-85.75", "38.27,-85.75", "38.25,-85.72")],
      ferry: ["hour,riders", ...each("00", "120")],
    };
    const path = (name: string) => join(stack.home, `${name}.csv`);
    for (const [name, lines] of Object.entries(files)) await writeFile(path(name), lines.join("\n"));
    await stack.json("drop", ...Object.keys(files).map(path), "--wait");
    await page.setViewportSize({ width: 1280, height: 800 });
  });

  it("stays on the data set in sight when others gain a model", async () => {
    await page.getByLabel("Data set").getByText("scooters").waitFor({ state: "attached" });
    expect(await page.getByLabel("Data set").inputValue()).toBe("sample");
    await page.reload();
  });

  async function openOn(view: string, dataset: string): Promise<void> {
    await open(view);
    await page.getByLabel("Data set").selectOption(dataset);
    await shows(`data set ${dataset}`);
    await settled();
  }
  async function drawnIn(map: RegExp) {
    const places = page.getByRole("listbox", { name: map }).getByRole("option");
    await places.first().waitFor();
    return places.evaluateAll((all) => all.map((one) => [one.ariaLabel.split(": ")[0], one.getAttribute("d")]));
  }

  describe.each(["Forecast", "Demand"])("%s", (view) => {
    afterEach(async () => expect(await page.locator("body").innerText()).not.toMatch(/fare|revenue|borough|zone/i));

    it("draws stations as points, under their own names", async () => {
      await openOn(view, "bikes");
      expect(Object.fromEntries(await drawnIn(/^Map of stations/))).toEqual({
        Quay: expect.stringContaining("a"),
        [MARKUP]: expect.stringContaining("a"),
      });
      expect(Object.keys((await downloaded())[0]).join()).not.toMatch(/revenue|borough/);
    });

    it("draws cells as hexagons", async () => {
      await openOn(view, "scooters");
      const corners = (await drawnIn(/^Map of cells/)).map(([, path]) => new Set(path.match(/[\d.]+,[\d.]+/g)).size);
      expect(corners).toEqual([6, 6, 6]);
    });

    it("gives a single series one large chart", async () => {
      await openOn(view, "ferry");
      const chart = card("ferry").getByRole("img").locator("svg");
      expect((await chart.boundingBox()).height).toBeGreaterThan(400);
      expect(await page.getByRole("region").count()).toBe(1);
    });
  });

  it("gives a single series' total the series' own interval, and lists no place on the command line", async () => {
    const { totals, predictions } = await api.get("/predictions/{borough}", { borough: "all", dataset: "ferry" });
    expect(predictions).toMatchObject(totals);
    for (const command of ["forecast", "demand"]) {
      const { stdout } = await stack.streetcast(command, "--dataset", "ferry");
      expect(stdout).toMatch(command === "forecast" ? /^Total +2,880 /m : /^2025-05-07 23:00 +120\.0 /m);
      expect(stdout).not.toMatch(/revenue|borough|zone|place/i);
    }
  });
});
