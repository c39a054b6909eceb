import { randomUUID } from "node:crypto";
import { cellsOf, valueColumnsOf } from "../kinds/index.ts";
import { isZeroIfAbsent, type Measure } from "../kinds/measure.ts";
import { type Duck, doublesOf, sqlTime } from "../stores/duck.ts";
import { ceilTo, floorTo, type Span } from "../time/clock.ts";
import { withoutSpans } from "../time/spans.ts";
import type { History, HistoryTable } from "./history.ts";

export interface DenseRequest {
  /** Of the history's table. */
  measures: Measure[];
  /** In milliseconds: a whole number of quarter hours that divides a day. */
  step: number;
  /** Local time, in order and in whole steps. They may reach past the watermark. */
  spans: Span[];
}

/** Series by time step. A cell is a value, or NaN where it is missing. */
export interface Dense {
  /** Each step's local start: the spans' steps, one after another. */
  time: Float64Array;
  /** 1 where the data covers the whole step. */
  mask: Uint8Array;
  /** Each series that has a cell other than `blank` gives, with an array for each measure. */
  series: Map<string, Float64Array[]>;
  /** New arrays for a series that has no rows. */
  blank(): Float64Array[];
}

export function stepsOf(spans: Span[], step: number): number[] {
  return spans.flatMap(({ from, to }) => Array.from({ length: (to - from) / step }, (_, at) => from + at * step));
}

/** The whole steps that lie behind the watermark and have their data. */
export function completeSpans(history: History, step: number, since = -Infinity): Span[] {
  return withoutSpans(history.watermark().complete, history.tooCoarseFor(step))
    .map(({ from, to }) => ({ from: ceilTo(Math.max(from, since), step), to: floorTo(to, step) }))
    .filter(({ from, to }) => from < to);
}

/** Where in a span a measure is missing because it reads a sum that the rows there do not fill, as counts have no fares. */
export function unmeasuredSpans(history: History, { sql }: Measure, span: Span): Promise<Span[]> {
  const words = new Set(sql.toLowerCase().match(/\w+/g));
  return history.lacking(
    valueColumnsOf(cellsOf(history.table)).filter((name) => words.has(name)),
    span,
  );
}

function maskOf(time: Float64Array, complete: Span[]): Uint8Array {
  let next = 0;
  return Uint8Array.from(time, (local) => {
    while (next < complete.length && complete[next]!.to <= local) next++;
    return Number(next < complete.length && complete[next]!.from <= local);
  });
}

/** What no row means, step by step. Every place counts as reporting wherever the measure is `observed`. */
const withoutRows = (measure: Measure, observed: Uint8Array): Float64Array =>
  Float64Array.from(observed, (seen) => (seen && isZeroIfAbsent(measure) ? 0 : Number.NaN));

/** `cells` has `series`, `start` and then each measure, which counts where it is `observed`. */
async function scatter(
  duck: Duck,
  cells: string,
  observed: Uint8Array[],
  { time, series, blank }: Dense,
): Promise<void> {
  const ids = await duck.all<{ series: string }>(`SELECT DISTINCT series FROM ${cells} ORDER BY series`);
  const arrays = ids.map(() => blank());
  for (const [at, id] of ids.entries()) series.set(id.series, arrays[at]!);
  const stepAt = new Map(Array.from(time, (start, at) => [start, at]));
  // Numbers alone, which leave DuckDB many times quicker than text.
  const result = await duck.connection.run(
    `SELECT (dense_rank() OVER (ORDER BY series) - 1)::DOUBLE, * EXCLUDE (series) FROM ${cells}`,
  );
  const width = observed.length;
  for (let chunk = await result.fetchChunk(); chunk?.rowCount; chunk = await result.fetchChunk()) {
    const [ranks, starts, ...values] = Array.from({ length: width + 2 }, (_, column) => doublesOf(chunk, column));
    for (let row = 0; row < starts!.length; row++) {
      const [own, at] = [arrays[ranks![row]!]!, stepAt.get(starts![row]!)];
      if (at === undefined) continue;
      for (let measure = 0; measure < width; measure++)
        if (observed[measure]![at]) own[measure]![at] = values[measure]![row]!;
    }
  }
}

function cellSql(measure: Measure): string {
  const value = isZeroIfAbsent(measure) ? `coalesce(${measure.sql}, 0)` : `(${measure.sql})`;
  const [least, most] = measure.bounds ?? [];
  if (least === undefined) return `${value}::DOUBLE`;
  return `CASE WHEN ${value}::DOUBLE BETWEEN '${least}'::DOUBLE AND '${most}'::DOUBLE THEN ${value}::DOUBLE END`;
}

/** Reads the spans from the history's table of the panel, and nothing before or after them. */
export async function readDense(history: History, { measures, step, spans }: DenseRequest): Promise<Dense> {
  const time = Float64Array.from(stepsOf(spans, step));
  const complete = completeSpans(history, step);
  const mask = maskOf(time, complete);
  const span = { from: time[mask.indexOf(1)] ?? 0, to: (time[mask.lastIndexOf(1)] ?? -step) + step };
  const observed = await Promise.all(
    measures.map(async (measure) =>
      maskOf(time, withoutSpans(complete, await unmeasuredSpans(history, measure, span))),
    ),
  );
  const blanks = measures.map((measure, at) => withoutRows(measure, observed[at]!));
  const dense: Dense = { time, mask, series: new Map(), blank: () => blanks.map((each) => each.slice()) };
  if (!mask.includes(1)) return dense;
  const [{ duck }, { view, series }] = [history, cellsOf(history.table)];
  await history.load(view as HistoryTable, span.from, span.to);

  const cells = `dense_${randomUUID().replaceAll("-", "")}`;
  const isBlank = measures.map(
    (measure, at) => `measure_${at} IS NOT DISTINCT FROM ${isZeroIfAbsent(measure) ? 0 : "NULL"}`,
  );
  await duck.run(`
    CREATE TEMP TABLE ${cells} AS
    SELECT ${series} AS series, (epoch_ms(time) // ${step} * ${step})::DOUBLE AS start,
      ${measures.map((measure, at) => `${cellSql(measure)} AS measure_${at}`).join(", ")}
    FROM ${view} WHERE time >= ${sqlTime(span.from)} AND time < ${sqlTime(span.to)}
    GROUP BY 1, 2 HAVING NOT (${isBlank.join(" AND ")})`);
  await scatter(duck, cells, observed, dense).finally(() => duck.run(`DROP TABLE ${cells}`));
  return dense;
}
