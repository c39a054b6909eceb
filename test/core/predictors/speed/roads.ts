import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseSettings, type SettingsInput } from "../../../../core/config/settings.ts";
import type { Reading } from "../../../../core/intake/tables.ts";
import type { Model } from "../../../../core/learning/model.ts";
import { historyOfFiles } from "../../../../core/local/files.ts";
import type { History } from "../../../../core/panel/history.ts";
import type { SpeedStatistics } from "../../../../core/predictors/speed/statistics.ts";
import { DAY, formatTime, HOUR, MINUTE } from "../../../../core/time/clock.ts";

export const settingsWith = (more: SettingsInput = {}) => parseSettings({ roads: { timeZone: "UTC" }, ...more });

/** A Monday, four weeks before Memorial Day. */
export const START = Date.UTC(2012, 3, 30);

export const reading = (sensorId: string, minutes: number, speedMph = 60): Reading => ({
  sensorId,
  timestamp: START + minutes * MINUTE,
  speedMph,
});

/** 30 mph from 7 to 9 on working days, and 65 otherwise, give or take one. */
export function commute(sensorId: string, days: number, everyMinutes = 5): Reading[] {
  return Array.from({ length: (days * 24 * 60) / everyMinutes }, (_, at) => {
    const elapsed = at * everyMinutes * MINUTE;
    const hour = (elapsed % DAY) / HOUR;
    const jammed = Math.floor(elapsed / DAY) % 7 < 5 && hour >= 7 && hour < 9;
    return reading(sensorId, at * everyMinutes, (jammed ? 30 : 65) + ((at * 7) % 5) / 2 - 1);
  });
}

export const csvOf = (readings: Reading[]) =>
  [
    "sensor_id,timestamp,speed",
    ...readings.map((each) => `${each.sensorId},${formatTime(each.timestamp)},${each.speedMph}`),
  ].join("\n");

export async function historyOf(readings: Reading[], more?: SettingsInput): Promise<History> {
  const folder = await mkdtemp(join(tmpdir(), "streetcast-roads-"));
  await writeFile(join(folder, "readings.csv"), csvOf(readings));
  const history = await historyOfFiles([join(folder, "readings.csv")], settingsWith(more));
  await rm(folder, { recursive: true });
  return history;
}

export const NO_STATISTICS: SpeedStatistics = {
  format: 1,
  timeZone: "UTC",
  horizonsMinutes: [15, 30, 60],
  holidays: [],
  freeFlowMph: 65,
  locations: [],
  usual: [],
};

/** Its prediction changes with every feature, where a fitted model's might pass over a wrong one. */
export function sensitiveModel(version = "v1", statistics = NO_STATISTICS): Model<SpeedStatistics> {
  return {
    version,
    statistics,
    notice: null,
    extras: {},
    fittedThrough: 0,
    conformalFactor: () => 1,
    async predict(_, { count, names, features }) {
      const point = Float64Array.from({ length: count }, (_, row) =>
        features
          .subarray(row * names.length, (row + 1) * names.length)
          .reduce((sum, value, column) => sum + (Number.isNaN(value) ? -7 : value) * (column + 1), 0),
      );
      return { point, lower: point, upper: point, confidence: point.map(() => 0.5) };
    },
  };
}
