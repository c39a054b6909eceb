import type { History } from "../panel/history.ts";
import type { Services } from "../registry/services.ts";
import type { ModelId } from "../registry/versions.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { putRows } from "../stores/parquet.ts";
import { type DayScore, putDays } from "./health.ts";

const DAY_COLUMNS = {
  day: "DATE",
  version: "VARCHAR",
  role: "VARCHAR",
  source: "VARCHAR",
  target: "VARCHAR",
  metric: "VARCHAR",
  examples: "BIGINT",
  error: "DOUBLE",
  baseline_error: "DOUBLE",
  skill: "DOUBLE",
  bias: "DOUBLE",
  coverage: "DOUBLE",
  drift: "DOUBLE",
  drift_feature: "VARCHAR",
} as const;

/** The newest day of each target that prod served. Versions are left out: each would be a metric to pay for. */
function emitLiveScores({ dataset, predictor }: ModelId, days: DayScore[], { emitMetrics }: Services): void {
  const served = days.filter(({ role }) => role === "prod").sort((a, b) => a.day.localeCompare(b.day));
  for (const { target, error, bias, coverage, skill } of new Map(served.map((day) => [day.target, day])).values()) {
    emitMetrics?.(
      { LiveError: error, LiveBias: bias, LiveCoverage: coverage, LiveSkill: skill },
      { dataset, predictor, target },
    );
  }
}

/** Writes new scores to the lake, the catalog and CloudWatch. */
export async function keepDays(id: ModelId, days: DayScore[], { duck }: History, services: Services): Promise<void> {
  const { lake, catalog } = services.stores;
  const key = `${lakePaths.monitoring(id.dataset, id.predictor)}${days.map(({ day }) => day).sort()[0]}.parquet`;
  await putRows(
    lake,
    duck,
    key,
    DAY_COLUMNS,
    days.map((day) => ({ ...day, day: Date.parse(day.day) })),
  );
  await putDays(catalog, id, days);
  emitLiveScores(id, days, services);
}
