import { REFERENCE_DATASET, TABLES } from "../intake/tables.ts";
import type { PanelTable } from "../kinds/index.ts";
import type { History } from "../panel/history.ts";
import { lakeRelation } from "../stores/parquet.ts";
import { DAY, floorTo, parseLocal } from "../time/clock.ts";
import type { LocalLake } from "./files.ts";

/**
 * Whether a file of covariates says what is to come: it begins where the data ends, and has no times of issue. Nobody
 * can have observed such values, so they are what the user asks about.
 */
export async function hasScenario({ files, lake }: LocalLake, history: History, table: PanelTable): Promise<boolean> {
  const dataEnd = history.watermark(table).time;
  if (dataEnd === null) return false;
  const later = files.filter(
    ({ kind, dataset, first }) =>
      kind === "covariates" &&
      [history.dataset, REFERENCE_DATASET].includes(dataset) &&
      first &&
      parseLocal(first) >= floorTo(dataEnd, DAY),
  );
  if (later.length === 0) return false;
  const keys = later.flatMap(({ parts }) => parts.map(({ key }) => key));
  const rows = await lakeRelation(lake, history.duck, keys, TABLES.covariates);
  return (await history.duck.all(`FROM ${rows} WHERE issued_at IS NULL LIMIT 1`)).length > 0;
}
