import { existsSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { DAY } from "../../core/time/clock.ts";
import { countsOf, csvOf, written } from "../core/intake/infer/town.ts";
import { fileOf, scratchPath } from "../core/intake/reading.ts";
import { commandsWith } from "../harness/commands.ts";

const run = (config, ...args) => commandsWith(config).streetcast(...args);
const daily = (days, format) =>
  fileOf(
    csvOf(countsOf(2, DAY, days), "jour,compteur,passages", (c) => [written(c.time, format), c.station.name, c.value]),
    "velos.csv",
  );

it("says what it understood, and adds to the configuration what check then reads the file by", async () => {
  const held = { gate: { promotion: "manual" }, datasets: { other: { timeZone: "Asia/Tokyo" } } };
  const [config, file] = [fileOf(JSON.stringify(held)), daily(40, "dd/MM/yyyy")];
  const { code, stdout, stderr } = await run(config, "init", file, "--time-zone", "Europe/Paris");
  expect(code).toBe(0);
  expect(stdout).toMatch(/pickups +"passages"/);
  expect(stdout).toContain("Dates are day first: some can be read no other way.");
  expect(stdout.match(/^ +2023-06-1\d 00:00:00 +(Old Mill|Fish Market) +\d+$/gm)).toHaveLength(3);
  expect(stdout).toContain(
    "80 rows of 2 places, from 2023-06-12 00:00:00 to 2023-07-21 00:00:00, in steps of one day.",
  );
  expect(stdout).toMatch(/Predictors that will run: forecast(?!.*demand)/);
  expect(stderr).toContain('"streaming": {"enabled": false}');
  const saved = JSON.parse(readFileSync(config, "utf8"));
  expect(saved).toEqual({
    ...held,
    datasets: { ...held.datasets, velos: expect.objectContaining({ holidays: "FR" }) },
  });
  expect(JSON.parse((await run(config, "check", file, "--json")).stdout)).toMatchObject({
    dataset: "velos",
    rows_kept: 80,
    warnings: [],
  });
});

it.each([
  ["is ambiguous", daily(1, "dd/MM/yyyy"), 'Set datasets.velos.dateOrder to "mdy" or "dmy"'],
  [
    "would lose most of its rows",
    fileOf(csvOf(countsOf(2), "unique_id,ds,y", (c, n) => [c.station.id, written(c.time), n / 10])),
    "129 as bad_count",
  ],
])("exits 2 and writes nothing where a file %s", async (_, file, cause) => {
  const config = scratchPath();
  expect(await run(config, "init", file)).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(cause),
  });
  expect(existsSync(config)).toBe(false);
});

it("is done by backtest itself, which says so and writes nothing", async () => {
  const config = fileOf("{}");
  const { stdout, stderr } = await run(
    config,
    "backtest",
    "forecast",
    daily(40, "yyyy-MM-dd"),
    "--from",
    "2023-07-05",
    "--json",
  );
  expect(stderr).toContain("No settings describe the files of velos, so they were worked out.");
  expect(JSON.parse(stdout)).toMatchObject({ dataset: "velos" });
  expect(readFileSync(config, "utf8")).toBe("{}");
});
