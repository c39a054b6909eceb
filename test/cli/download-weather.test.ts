import { join } from "node:path";
import { expect, it } from "vitest";
import { folderLake } from "../../core/stores/folder-lake.ts";
import { DAY, HOUR } from "../../core/time/clock.ts";
import { fetchWeatherIfDue } from "../../core/weather/scheduled-fetch.ts";
import { at, read, readPath } from "../core/intake/reading.ts";
import { scratchFolder } from "../core/predictors/demand/counts.ts";
import { commandsWith } from "../harness/commands.ts";
import { startOpenMeteo } from "./open-meteo-stand-in.ts";

const SNOWY_HOUR_ENDS = Date.UTC(2025, 0, 10, 15);

function figureOf(variable, time) {
  if (time !== SNOWY_HOUR_ENDS || variable.includes("day3")) return variable.startsWith("temp") ? 10 : 0;
  return { temp: -5, prec: 7.26, snow: 5.08, wind: 16.09 }[variable.slice(0, 4)];
}

async function download(url, ...args) {
  const place = ["--url", url, "--out", await scratchFolder()];
  return commandsWith().streetcast("download", "weather", ...args, ...place);
}

it("writes past forecasts and the current one as a covariates file, and credits their source", async () => {
  using server = await startOpenMeteo(figureOf);
  const { code, stdout, stderr } = await download(server.url, "--at", "-33.9,151.2", "2025-01-10..2025-01-11");
  expect([code, stderr]).toEqual([0, expect.stringContaining("Open-Meteo.com, under CC BY 4.0")]);
  expect(Object.fromEntries(server.requests[0])).toMatchObject({ latitude: "-33.9", end_date: "2025-01-11" });

  const { kind, kept, set_aside } = await readPath(stdout.trim());
  expect([kind, set_aside]).toEqual(["covariates", {}]);
  const hour = kept.filter(({ time }) => time === at("2025-01-10 09:00:00"));
  const issued = (days) =>
    hour.filter(({ issued_timestamp }) => issued_timestamp === (days ? SNOWY_HOUR_ENDS - days * DAY : null));
  expect(issued(0).map(({ value }) => value)).toEqual([23, 0, 2, expect.closeTo(10, 1)]);
  expect([1, 3].map((days) => issued(days).find(({ name }) => name === "snow_in").value)).toEqual([2, 0]);
  expect(Math.max(...kept.map(({ timestamp }) => timestamp))).toBeGreaterThan(Date.now() + 7 * DAY);
});

it.each([
  [["--at", "north"], /--at takes a latitude and a longitude/],
  [["--at", "40,-74", "2025-02-30"], /not a day or a month/],
  [["--at", "40,-74", "2010-01"], /answered 400: start_date is out of range/],
])("refuses %j, and says why", async (args, why) => {
  using server = await startOpenMeteo(figureOf);
  expect(await download(server.url, ...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(why) });
});

it("adds a forecast to the month's file every six hours, and only where a place is set", async () => {
  using server = await startOpenMeteo(figureOf);
  const drop = folderLake(join(await scratchFolder(), "drop"));
  const [{ url }, stores] = [server, { drop, weatherQuery: { read: async () => ({ apikey: "secret" }) } }];
  await fetchWeatherIfDue(stores, { url });
  for (const hours of [0, 1, 6]) await fetchWeatherIfDue(stores, { url, at: [40, -74] }, Date.now() + hours * HOUR);
  const issues = new Set();
  for (const { key } of await drop.list("weather/"))
    for (const { issued_timestamp } of (await read(await drop.get(key))).kept) issues.add(issued_timestamp);
  // Six hours on may be another month, whose file begins afresh.
  expect(issues.size).toBe(server.requests.length);
  expect(server.requests.length).toBeLessThanOrEqual(new Date(Date.now() + 6 * HOUR).getUTCDate() === 1 ? 3 : 2);
  expect(server.requests[1].get("apikey")).toBe("secret");
});
