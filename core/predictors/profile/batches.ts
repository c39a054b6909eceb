import { TABLES } from "../../intake/tables.ts";
import type { History, SourceFile } from "../../panel/history.ts";
import type { Services } from "../../registry/services.ts";
import { chunksOf } from "../../stores/batches.ts";
import type { Log } from "../../stores/context.ts";
import type { Duck } from "../../stores/duck.ts";
import { getJson, type Lake, putJson } from "../../stores/lake.ts";
import { lakeRelation, putQuery } from "../../stores/parquet.ts";
import type { Table } from "../../stores/table.ts";
import { type Batch, batchName, GROUP_KEYS, MEANS, profileKeys } from "./records.ts";

/** One object, so that a batch comes to exist and its files come to be used in the same write. */
interface Ledger {
  format: 1;
  /** Every file that has been taken, into a batch or into one that was skipped. */
  used: string[];
  batches: Batch[];
}

/** A file is known by its bytes, whatever its name. Empty files are all alike, so theirs counts too. */
const markOf = ({ sha256, key, rows_kept }: SourceFile): string => (rows_kept > 0 ? sha256 : `${sha256} ${key}`);

export async function readLedger(lake: Lake, dataset: string): Promise<Ledger> {
  return (await getJson<Ledger>(lake, profileKeys.ledger(dataset))) ?? { format: 1, used: [], batches: [] };
}

/** Sorted first, since floating-point numbers add up differently in another order. */
export function groupsSql(rows: string): string {
  const means = MEANS.map((name) => `list_avg(list_sort(list(${name}))) AS ${name}`);
  const keys = GROUP_KEYS.join(", ");
  return `SELECT ${keys}, list_sum(list_sort(list(trip_count))) AS trip_count, ${means.join(", ")}
    FROM ${rows} GROUP BY ${keys} ORDER BY ${keys}`;
}

async function group(lake: Lake, duck: Duck, dataset: string, batch: number, files: SourceFile[]): Promise<Batch> {
  const keys = files.flatMap(({ parts }) => parts.map(({ key }) => key));
  await duck.run(
    `CREATE OR REPLACE TABLE batch_groups AS ${groupsSql(await lakeRelation(lake, duck, keys, TABLES.profile))}`,
  );
  const groups_key = profileKeys.groups(dataset, batch);
  await putQuery(lake, duck, groups_key, "FROM batch_groups");
  const [counted] = await duck.all<{ groups: number }>("SELECT count(*) AS groups FROM batch_groups");
  return {
    batch,
    files: files.map(({ key }) => key),
    rows: files.reduce((sum, file) => sum + file.rows_kept, 0),
    groups: counted!.groups,
    groups_key,
    formed_at: new Date().toISOString(),
  };
}

/** Takes the files that no batch has used, in order of arrival. Stopped at any point, it goes on from its last batch. */
export async function formBatches({ dataset, files, duck, settings }: History, lake: Lake, log: Log): Promise<Batch[]> {
  const ledger = await readLedger(lake, dataset);
  const used = new Set(ledger.used);
  const waiting = files.filter((file) => file.kind === "profile" && !used.has(markOf(file)));
  for (const taken of chunksOf(waiting, settings.profile.filesPerBatch)) {
    const batch =
      taken.some((file) => file.rows_kept > 0) && (await group(lake, duck, dataset, ledger.batches.length + 1, taken));
    if (batch) ledger.batches.push(batch);
    ledger.used.push(...taken.map(markOf));
    await putJson(lake, profileKeys.ledger(dataset), ledger);
    if (batch) log.info("Formed a batch", { dataset, ...batch });
    else log.info("Skipped an empty batch", { dataset, files: taken.map(({ key }) => key) });
  }
  return ledger.batches;
}

/** The number of the newest item. Items are written one at a time and in order, so all before it are there too. */
export async function newestItem(table: Table, pk: string): Promise<number> {
  const [newest] = await table.query(pk, { newestFirst: true, limit: 1 });
  return Number(newest?.sk ?? 0);
}

export async function prepareBatches(history: History, { stores, log }: Services): Promise<void> {
  const batches = await formBatches(history, stores.lake, log);
  const pk = profileKeys.batchItems(history.dataset);
  const shown = await newestItem(stores.predictions, pk);
  if (shown === 0 && batches.length > 0)
    await stores.predictions.put({ pk: profileKeys.datasets, sk: history.dataset });
  for (const batch of batches.slice(shown)) {
    await stores.predictions.put({ pk, sk: batchName(batch.batch), ...batch });
  }
}
