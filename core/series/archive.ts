// Every issue's rows in the lake, as they were issued, by the day of their origin.
import { randomUUID } from "node:crypto";
import { quantileColumns } from "../learning/quantiles.ts";
import type { History } from "../panel/history.ts";
import type { PredictionLog } from "../serving/predictor.ts";
import { type Columns, sqlTime } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { dayPartition } from "../stores/lake-paths.ts";
import { putQuery, tableOf } from "../stores/parquet.ts";
import { DAY, formatTime, type Span } from "../time/clock.ts";
import type { SeriesDeclaration } from "./declaration.ts";
import { bandsOf, inHorizonUnits, type Layout, stepOf } from "./layout.ts";
import type { Projection } from "./output.ts";
import { type About, distributionFields, type Issue, type SeriesRow, type Summary } from "./rows.ts";
import type { LogQuery } from "./served.ts";

const COLUMNS: Columns = {
  target: "VARCHAR",
  series_id: "VARCHAR",
  time: "TIMESTAMP",
  horizon: "DOUBLE",
  step_minutes: "BIGINT",
  prediction: "DOUBLE",
  lower: "DOUBLE",
  upper: "DOUBLE",
  model_version: "VARCHAR",
  median: "DOUBLE",
  covariate_effect: "DOUBLE",
};

const standardRow = (row: SeriesRow, { step_minutes, model_version }: About, levels: number[]): object => ({
  target: row.target,
  series_id: row.series,
  time: row.time,
  horizon: row.horizon,
  step_minutes,
  prediction: row.mean,
  ...distributionFields(row, levels),
  model_version,
  covariate_effect: row.covariate_effect,
  actual: row.actual,
});

export const STANDARD_PROJECTION: Projection = {
  columns: () => COLUMNS,
  scoredColumns: (levels) => ({ actual: "DOUBLE", ...quantileColumns(levels) }),
  rows: (rows, about, levels) => Iterator.from(rows).map((row) => standardRow(row, about, levels)),
};

export const archiveOf = (predictor: string): PredictionLog => ({
  folder: `series-predictions/predictor=${predictor}`,
  key: ["model_version", "data_through", "target", "series_id", "time"],
  partitionOf: dayPartition,
});

/** It derives from the origin and the version, so an issue that is made again replaces itself. */
export function issueKey(dataset: string, log: PredictionLog, { origin, model_version }: Summary): string {
  const clock = formatTime(origin)
    .slice(11, 16)
    .replace(/:(00)?/, "");
  return `${dataset}/${log.folder}/${log.partitionOf(origin)}${clock}-${model_version}.parquet`;
}

export async function archiveIssue(
  predictor: string,
  { summary, series }: Issue,
  { dataset, duck }: History,
  lake: Lake,
): Promise<void> {
  const table = `issued_${randomUUID().replaceAll("-", "")}`;
  const columns = { ...COLUMNS, data_through: "TIMESTAMP", covariate_cause: "VARCHAR", quantiles: "VARCHAR" };
  const rows = Iterator.from(series)
    .flatMap(({ rows }) => rows)
    .map((row) =>
      Object.assign(standardRow(row, summary, []), {
        data_through: summary.origin,
        covariate_cause: row.covariate_cause,
        // DuckDB parses a list far quicker than it is handed one.
        quantiles: JSON.stringify(row.quantiles),
      }),
    );
  try {
    await tableOf(duck, table, columns, rows);
    const query = `SELECT * REPLACE (quantiles::DOUBLE[] AS quantiles) FROM ${table}`;
    await putQuery(lake, duck, issueKey(dataset, archiveOf(predictor), summary), query);
  } finally {
    await duck.run(`DROP TABLE IF EXISTS ${table}`);
  }
}

/** What was issued for a span: at the horizons that are scored, and only by versions of the same step. */
export function servedQuery(declared: SeriesDeclaration, span: Span, layout: Layout): LogQuery {
  const step = stepOf(layout);
  const horizons = bandsOf(declared, layout).map(({ first, last, scored }) => {
    const [from, to] = [scored ?? first, scored ?? last].map((steps) => inHorizonUnits(declared, step, steps));
    return `horizon BETWEEN ${from} AND ${to}`;
  });
  return {
    logs: [archiveOf(declared.name)],
    columns: COLUMNS,
    // A step more than the horizon, for spring's lost hour.
    days: { from: span.from - (layout.horizon + 1) * step - DAY, to: span.to },
    where: `time >= ${sqlTime(span.from)} AND time < ${sqlTime(span.to)}
      AND step_minutes = ${layout.stepMinutes} AND (${horizons.join(" OR ")})`,
    select: (rows) => `
      SELECT DISTINCT ON (1, 2, 3, 4, 5) model_version AS version, target, series_id AS place, time, horizon,
        prediction, lower, upper
      FROM ${rows} ORDER BY ALL`,
  };
}
