import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { parseSettings, type SettingsInput } from "../../../../core/config/settings.ts";
import { baselineTargetModel, estimate } from "../../../../core/learning/estimate.ts";
import type { Model } from "../../../../core/learning/model.ts";
import type { History } from "../../../../core/panel/history.ts";
import { DEMAND, demand as predictor } from "../../../../core/predictors/demand/index.ts";
import type { Layout } from "../../../../core/series/layout.ts";
import { refreshOf } from "../../../../core/series/publish.ts";
import { formatTime, HOUR, parseLocal } from "../../../../core/time/clock.ts";
import { sharedHistory } from "../../../harness/lakes.ts";

export const at = parseLocal;
export const ZONES = [2, 3, 4, 5, 7, 9, 40];

/** By zone: the pickups in the hour that starts at a local time. Undefined writes no row. */
export type Demand = Record<string, (local: number) => number | undefined>;

export async function scratchFolder() {
  const folder = await mkdtemp(join(tmpdir(), "streetcast-test-"));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

export async function countsFile(from: string, to: string, demand: Demand, step = HOUR) {
  const lines = ["timestamp,zone_id,demand"];
  for (let hour = at(from); hour < at(to); hour += step) {
    for (const [zone, pickups] of Object.entries(demand)) {
      const count = pickups(hour);
      if (count !== undefined) lines.push(`${formatTime(hour)},${zone},${count}`);
    }
  }
  const path = join(await scratchFolder(), "counts.csv");
  await writeFile(path, lines.join("\n"));
  return path;
}

export async function historyOf(paths: string[], before?: number, settings: SettingsInput = {}) {
  // A short zone table, or every test would work through all 263.
  const zones = join(await scratchFolder(), "zones.csv");
  await writeFile(
    zones,
    ["LocationID,Borough,Zone,service_zone", ...ZONES.map((id) => `${id},Queens,Zone ${id},Boro Zone`)].join("\n"),
  );
  const history = await sharedHistory(
    [zones, ...paths],
    parseSettings(settings),
    before === undefined ? {} : { before },
  );
  onTestFinished(async () => await history[Symbol.asyncDispose]());
  return history;
}

export const countsHistory = async (from: string, to: string, demand: Demand) =>
  historyOf([await countsFile(from, to, demand)]);

/** Uneven, and the same on every run. */
export const wobble = (local: number, size: number) => Math.floor(Math.abs(Math.sin(local / HOUR) * 1e4) % size);

const HOURLY: Layout = { format: 1, stepMinutes: 60, horizon: 24, latenessMinutes: 30 };

export const baselineModel = (version = "v1", statistics = HOURLY): Model<Layout> => ({
  version,
  notice: null,
  statistics,
  extras: {},
  fittedThrough: 0,
  conformalFactor: () => 1,
  predict: (targetModel, examples) =>
    estimate(targetModel, baselineTargetModel(0.95), examples, () => Promise.reject(new Error("no graphs"))),
});

/** A baseline of the step, horizon and lateness that the history's settings call for. */
export const newModel = async (history: History, version = "v1") =>
  baselineModel(version, await predictor.fitStatistics(history, 0));

export const refreshNow = async (history: History) => (await refreshOf(DEMAND, history, await newModel(history)))!;
