import type { Key, Table } from "../stores/table.ts";

export const STORE_FORMAT = 3;
export const FORMAT_KEY: Key = { pk: "store", sk: "format" };

export interface FormatRecord {
  format: number;
  /** Stands until `sweepUpgrade` has run. `at` is in epoch milliseconds. */
  upgraded?: { from: number; at: number };
}

/** False where a deployment's last step failed, which CloudFormation is not told of. */
export const isUpgraded = async (catalog: Table): Promise<boolean> =>
  (await catalog.get<FormatRecord>(FORMAT_KEY))?.format === STORE_FORMAT;
