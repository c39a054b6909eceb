// A city's roads and trips through every job, each held to its deployed memory, disk and time. It takes about an hour.
// STREETCAST_CITY=roads or trips runs one part.
import { mkdtempDisposableSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { figure, print, table } from "../cli/terminal/output.ts";
import { parseSettings } from "../core/config/settings.ts";
import { listDays } from "../core/monitoring/health.ts";
import { withHistory } from "../core/panel/update.ts";
import { noteProgress } from "../core/pipeline/progress.ts";
import { readAliases } from "../core/registry/aliases.ts";
import { DAY, formatDate, HOUR, MINUTE, parseLocal } from "../core/time/clock.ts";
import { dropReadings, type Feed, layStream, liveHour } from "./city/feeds.ts";
import { readingsSql, tripsSql } from "./city/rows.ts";
import { type Cost, LimitedStack } from "./city/stack.ts";
import { checked, measured, SMALL } from "./harness/report.ts";

const SIZE = SMALL
  ? { sensors: 520, roadDays: 24, trips: 20_000, tripDays: 10, network: 0, memoryMb: 1500 }
  : { sensors: 4700, roadDays: 120, trips: 685_000, tripDays: 60, network: 40_000, memoryMb: Infinity };
const settings = parseSettings({
  trips: { timeZone: "UTC" },
  roads: { timeZone: "UTC" },
  ...(SMALL && { speed: { sampledSensors: 8 }, fare: { maxTrips: 4000, maxRouteTrips: 20_000, maxScoredTrips: 4000 } }),
});
const ROADS: Feed = { dataset: "roads", table: "readings", size: SIZE.sensors, predictors: ["speed"] };
const TRIPS: Feed = { dataset: "city", table: "trips", size: SIZE.trips, predictors: ["forecast", "demand", "fare"] };

/** The midnight at which the history ends: late in a month, when the open month is large. */
const END = parseLocal("2024-05-25");
const TRAINED = END - DAY;
const [LIVE, LATE, OVER] = [END - 135 * MINUTE, END - 75 * MINUTE, END + 45 * MINUTE];

using scratch = mkdtempDisposableSync(join(tmpdir(), "streetcast-city-"));

async function withHistoryOf(name: string, feed: Feed, days: number, lender?: LimitedStack): Promise<LimitedStack> {
  const stack = new LimitedStack(join(scratch.path, name), feed.dataset, settings, SIZE.memoryMb);
  const span = { from: END - days * DAY, to: TRAINED };
  if (days > 1) await (feed.table === "readings" ? dropReadings(stack, feed, span) : layStream(stack, feed, span, DAY));
  await stack.workflow(lender ? [] : feed.predictors);
  if (lender) await stack.borrowModels(lender);
  await stack.directly(async ({ stores }) => {
    for (const name of lender ? feed.predictors : [])
      await noteProgress(stores.catalog, feed.dataset, name, { trained_at: Date.now() });
  });
  await layStream(stack, feed, { from: TRAINED, to: LIVE });
  await stack.run("Catching up a day: compaction", "jobs", { job: "maintenance", dataset: feed.dataset });
  await stack.run("Catching up a day: publishing", "jobs", { job: "refresh", dataset: feed.dataset });
  return stack;
}

async function lastHours(stack: LimitedStack, feed: Feed): Promise<[ordinary: number, closing: number]> {
  return [
    await liveHour(stack, feed, { from: LIVE, to: LATE }, "An hour"),
    await liveHour(stack, feed, { from: LATE, to: OVER }, "The hour that closes a day"),
  ];
}

function printCosts(title: string, costs: Cost[]): void {
  const rows = [...Map.groupBy(costs, ({ label }) => label)].map(([label, own]) => [
    label,
    figure(own.length),
    ...(["seconds", "cpuSeconds", "memoryMb", "diskMb"] as const).map((name) =>
      figure(Math.max(...own.map((cost) => cost[name]))),
    ),
  ]);
  print(`\n${title}\n${table(["work", "runs", "most s", "most CPU s", "most MB", "most disk MB"], rows)}\n`);
}

function checkResults(
  stack: LimitedStack,
  { dataset, table: kind, size, predictors }: Feed,
  days: number,
): Promise<void> {
  return stack.directly(async (services) => {
    const { catalog } = services.stores;
    const lastDay = { from: END - DAY, to: END };
    await withHistory(services, dataset, async (history) => {
      const { complete, time } = history.watermark(kind);
      checked(
        `${dataset}: all ${days} days are complete`,
        complete.length === 1 && complete[0]!.from === END - days * DAY && time! >= END,
      );
      const relation = kind === "trips" ? "buckets" : "readings";
      await history.load(relation, lastDay.from, lastDay.to);
      const [kept, sent] = await history.duck.all<{ rows: number }>(
        `SELECT ${kind === "trips" ? "sum(pickups)" : "count(*)"} AS rows FROM ${relation}
         UNION ALL SELECT count(*) FROM (${(kind === "trips" ? tripsSql : readingsSql)(size, lastDay)})`,
      );
      checked(`${dataset}: the last day holds each of its ${figure(sent!.rows)} rows once`, kept!.rows === sent!.rows);
    });
    for (const predictor of predictors) {
      const [aliases, scores] = await Promise.all([
        readAliases(catalog, { dataset, predictor }),
        listDays(catalog, { dataset, predictor }, 50),
      ]);
      const monitored = scores.some(({ day }) => day === formatDate(lastDay.from));
      checked(`${dataset}: ${predictor} serves, and its last day was monitored`, Boolean(aliases?.prod) && monitored);
    }
  });
}

async function runFeed(feed: Feed, days: number): Promise<LimitedStack> {
  const whole = await withHistoryOf(feed.dataset, feed, days);
  const tenth = SMALL ? undefined : await withHistoryOf(`${feed.dataset}-tenth`, feed, days / 10, whole);
  const costs = await lastHours(whole, feed);
  printCosts(
    `${feed.dataset}: ${figure(feed.size)} ${feed.table === "trips" ? "trips a day" : "sensors"}, ${days} days`,
    whole.costs,
  );
  await checkResults(whole, feed, days);
  for (const [at, less] of (tenth ? await lastHours(tenth, feed) : []).entries()) {
    const what = ["an hour's jobs", "the jobs of the hour that closes a day"][at];
    measured(`${feed.dataset}: ${what}, over their cost with a tenth of the history`, costs[at]! / less, "times", {
      atMost: 1.5,
    });
  }
  return whole;
}

const wanted = (part: string): boolean => (process.env.STREETCAST_CITY ?? part) === part;

if (wanted("trips")) await runFeed(TRIPS, SIZE.tripDays);
if (wanted("roads")) {
  const roads = await runFeed(ROADS, SIZE.roadDays);
  if (SIZE.network > 0) {
    const feed = { ...ROADS, size: SIZE.network };
    const stack = await withHistoryOf("network", feed, 1, roads);
    await liveHour(stack, feed, { from: LIVE, to: LIVE + HOUR / 4 }, "An hour");
    printCosts(`${figure(SIZE.network)} sensors, one day`, stack.costs);
  }
}
