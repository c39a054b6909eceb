import { InputError } from "../errors.ts";
import type { Model, Predicted } from "../learning/model.ts";
import { parseLevels } from "../learning/quantiles.ts";
import type { History } from "../panel/history.ts";
import type { Predictor } from "../serving/predictor.ts";
import { sqlName } from "../stores/duck.ts";
import { tableOf } from "../stores/parquet.ts";

/** A backtest, or a prediction. */
export interface Result {
  predictor: Predictor;
  history: History;
  model: Model;
  predicted: Predicted[];
}

export type Row = Record<string, string | number | boolean | null>;

/** The levels in a list such as "0.1,0.9". */
export function quantilesFor({ name, backtest }: Predictor, list: string | undefined): number[] {
  const levels = parseLevels(list);
  if (levels.length > 0 && !backtest?.hasQuantiles)
    throw new InputError(`quantiles: ${name} gives an interval, and no quantiles. forecast and demand give both.`);
  return levels;
}

/** Puts the predictions in a table of the history's DuckDB, and gives the query for them. */
export async function rowsQuery(
  { predictor, history, model, predicted }: Result,
  { quantiles, actuals }: { quantiles: number[]; actuals: boolean },
): Promise<string> {
  const { columns, rows } = predictor.backtest!;
  const all = Object.entries(typeof columns === "function" ? columns(history, quantiles) : columns);
  const kept = Object.fromEntries(all.filter(([name]) => actuals || name !== "actual"));
  const made = await rows(predicted, model, history, quantiles);
  // The predictions are in memory already, so a large copy of them had better spill to disk.
  await history.duck.run("SET memory_limit = '400MB'");
  await tableOf(history.duck, "predictions", kept, made);
  return "FROM predictions";
}

/** With dates and times as text, as they are in CSV. */
export async function plainRows({ history: { duck } }: Result, query: string): Promise<Row[]> {
  const columns = await duck.all<{ column_name: string; column_type: string }>(`DESCRIBE ${query}`);
  const cells = columns.map(({ column_name: name, column_type: type }) =>
    /^(DATE|TIMESTAMP)/.test(type) ? `${sqlName(name)}::VARCHAR AS ${sqlName(name)}` : sqlName(name),
  );
  return duck.all<Row>(`SELECT ${cells.join(", ")} FROM (${query})`);
}

/** The covariates that the model has learned from. The baseline uses none. */
export const covariatesUsed = ({ predictor, model }: Pick<Result, "predictor" | "model">): string[] =>
  model.notice ? [] : (predictor.covariatesOf?.(model.statistics) ?? []);
