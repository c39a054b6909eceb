import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Command } from "commander";
import { describe, expect, it, onTestFinished } from "vitest";
import { backtestPage } from "../../cli/report/backtest-page.ts";
import { allRoutes } from "../../core/api/routes/index.ts";
import { parseSettings } from "../../core/config/settings.ts";
import { backtest } from "../../core/local/backtest.ts";
import { summariseBacktest } from "../../core/local/backtest-summary.ts";
import { writeSampleFiles } from "../../core/sample/sample-files.ts";
import { parseLocal } from "../../core/time/clock.ts";
import dropoffs from "../../examples/dropoffs/index.ts";
import { startWarmFitter } from "../harness/fitter.ts";
import { blocksOf, PAGES, ROOT, textOf } from "./pages.ts";

const settings = parseSettings();
const program = new Command();
for (const file of readdirSync(join(ROOT, "cli/commands")))
  (await import(join(ROOT, "cli/commands", file))).register(program);

const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

describe.each(PAGES)("%s", (page) => {
  it("links only to what exists, uses only real commands and options, and shows only valid settings", () => {
    const links = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
    const broken = links.filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
    const uses = [...textOf(page).matchAll(/(?:^|`|\()streetcast ([a-z]+)([^`\n|)#]*)/gm)];
    const unknown = uses.filter(([, name, rest]) => {
      const command = program.commands.find((each) => each.name() === name);
      const flags = command && [command, ...command.commands].flatMap(({ options }) => options.map(({ long }) => long));
      return !flags || (rest.match(/--[a-z-]+/g) ?? []).some((flag) => !flags.includes(flag));
    });
    expect([...broken, ...unknown].map(([text]) => text)).toEqual([]);
    for (const block of blocksOf(page, "json")) {
      const given = JSON.parse(block);
      if (Object.keys(given).some((key) => key in settings && key !== "speed")) parseSettings(given, page);
    }
  });
});

it("lists every command, route and setting", () => {
  const all = PAGES.map(textOf).join("\n");
  const names = (value) =>
    value?.constructor === Object ? Object.entries(value).flatMap(([name, inner]) => [name, ...names(inner)]) : [];
  expect([
    ...program.commands
      .map((command) => command.name())
      .filter((name) => !textOf("docs/commands.md").includes(`\`${name}`)),
    ...allRoutes(settings)
      .map(({ method, path }) => `\`${method} ${path}\``)
      .filter((route) => !textOf("docs/api.md").includes(route)),
    ...names(settings).filter((name) => !new RegExp(`[\`."]${name}[\`."]`).test(all)),
  ]).toEqual([]);
});

it("has an example predictor that beats its baseline, and gets a report like the others", async () => {
  const folder = mkdtempSync(join(tmpdir(), "example-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const { zones, trips } = await writeSampleFiles(folder, {
    tripDays: 40,
    tripsPerDay: 3000,
    readingDays: 1,
    profileFiles: 1,
  });
  await using result = await backtest({
    predictor: dropoffs,
    paths: [zones, ...trips],
    from: parseLocal("2025-06-23"),
    settings,
    startFitter: startWarmFitter,
  });
  const summary = summariseBacktest(result);
  // The generated counts are Poisson, so even their true means would beat a mean of five weeks by under a tenth.
  expect(summary.targets.dropoffs.mae).toBeLessThan(0.98 * summary.targets.dropoffs.baseline.mae);
  expect(Math.abs(summary.targets.dropoffs.coverage - 95)).toBeLessThan(2.5);

  const page = backtestPage(result, { ...summary, dataset: "<script>" });
  expect(page.match(/<svg/g)).toHaveLength(7);
  expect(page).not.toMatch(/<script|src=|href=|NaN/);
});
