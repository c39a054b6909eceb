import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { SFNClient, StopExecutionCommand } from "@aws-sdk/client-sfn";
import { DynamoDBDocumentClient, paginateScan } from "@aws-sdk/lib-dynamodb";
import { listDatasets } from "../../core/panel/datasets.ts";
import { filedDayKey, stateKey, streamedPartition } from "../../core/panel/feature-store/online-items.ts";
import { listRuns } from "../../core/pipeline/runs.ts";
import { SCORE_FOLDER } from "../../core/predictors/fare/batch-records.ts";
import { profileKeys } from "../../core/predictors/profile/records.ts";
import { bufferOf } from "../../core/predictors/speed/archive.ts";
import { entriesPartition, sensorStore } from "../../core/predictors/speed/sensor-store.ts";
import { SAMPLE_ZONES } from "../../core/sample/city.ts";
import { sampleSensors } from "../../core/sample/roads.ts";
import { inParallel } from "../../core/stores/batches.ts";
import type { Lake } from "../../core/stores/lake.ts";
import { removeSnapshots, snapshotName } from "../../core/stores/snapshots.ts";
import type { Stores } from "../../core/stores/stores.ts";
import type { Key, Table } from "../../core/stores/table.ts";
import type { Session } from "../session.ts";
import { waitForJobs } from "../waiting.ts";
import { SAMPLE_NAME, SAMPLE_PREFIX, SAMPLE_SIZE, within } from "./sample.ts";

type Named = Key & { dataset?: string; predictor?: string; key?: string; source?: { dataset: string } };

const nameIn = (...texts: (string | undefined)[]): string | undefined => SAMPLE_NAME.exec(texts.join(" "))?.[0];
const ownerOf = ({ pk, sk, key, source }: Named): string | undefined => nameIn(pk, sk, key, source?.dataset);

/** A job that began after the removal would write some of the sample back. */
async function untilQuiet(session: Session): Promise<void> {
  const { stores, stack } = session;
  const running = async (): Promise<string[]> =>
    (await listRuns(stores.catalog)).flatMap(({ run }) => (run && nameIn(run) ? run : []));
  const isQuiet = async (): Promise<boolean> => {
    const streams = (await listDatasets(stores.catalog)).flatMap(({ dataset, streams }) =>
      nameIn(dataset) ? streams : [],
    );
    if (streams.some(({ followed_until }) => followed_until > Date.now())) return false;
    await waitForJobs(session);
    return (await running()).length === 0;
  };
  await within(3, "", isQuiet).catch(async () => {
    const executions = stack.resources.workflow!.replace(":stateMachine:", ":execution:");
    for (const run of await running())
      await new SFNClient(stack.connection).send(new StopExecutionCommand({ executionArn: `${executions}:${run}` }));
  });
}

/** The catalog is small enough to scan. The other two tables may be far too large. */
async function catalogItems({ stack }: Session): Promise<Named[]> {
  const client = DynamoDBDocumentClient.from(new DynamoDBClient(stack.connection));
  const found: Named[] = [];
  const scan = { TableName: stack.resources.catalogTable, ConsistentRead: true };
  for await (const { Items = [] } of paginateScan({ client }, scan)) found.push(...(Items as Named[]).filter(ownerOf));
  return found;
}

const empty = (table: Table, partitions: string[]): Promise<void> =>
  inParallel(partitions, 8, async (pk) => table.remove(await table.query(pk)));

async function removeServed(stores: Stores, dataset: string, predictors: string[]): Promise<void> {
  const sensors = sampleSensors(SAMPLE_SIZE.sensors).map(({ id }) => id);
  const { states, seeds } = sensorStore(stores, dataset, 0);
  await Promise.all([states.remove(sensors), seeds.remove(sensors)]);
  const streamed = SAMPLE_ZONES.flatMap(({ id }) =>
    (["pickup", "dropoff"] as const).map((side) => streamedPartition(dataset, side, String(id))),
  );
  await empty(stores.online, [stateKey(dataset).pk, filedDayKey(dataset, "", 0).pk, bufferOf(dataset), ...streamed]);
  const entries = sensors.map((id) => entriesPartition(dataset, id));
  await empty(stores.predictions, [profileKeys.batchItems(dataset), profileKeys.fitItems(dataset), ...entries]);
  await stores.predictions.remove([{ pk: profileKeys.datasets, sk: dataset }]);
  for (const predictor of predictors) await removeSnapshots(stores.predictions, snapshotName(predictor, dataset));
}

async function removeObjects(bucket: Lake, prefix: string): Promise<void> {
  await bucket.remove((await bucket.list(prefix + SAMPLE_PREFIX)).flatMap(({ key }) => (nameIn(key) ? key : [])));
}

/** Removes this check's sample, and any that an interrupted one left. */
export async function removeSamples(session: Session): Promise<string> {
  const { stores } = session;
  await untilQuiet(session);
  const items = await catalogItems(session);
  // With their records gone first, deleting the files starts no training. The aliases go with them, so nothing serves.
  await stores.catalog.remove(items.filter(({ pk }) => pk === "file" || pk === "aliases"));
  for (const prefix of ["dataset=", `${SCORE_FOLDER}dataset=`]) await removeObjects(stores.drop, prefix);
  for (const [dataset, own] of Map.groupBy(items, ownerOf))
    await removeServed(stores, dataset!, [...new Set(own.flatMap(({ predictor }) => predictor ?? []))]);
  await removeObjects(stores.lake, "");
  await stores.catalog.remove(items);
  return "the sample's files, rows, models and predictions are gone";
}
