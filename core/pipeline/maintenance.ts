import { TABLES } from "../intake/tables.ts";
import { listFiles, sourcesOf } from "../panel/catalog.ts";
import { STREAMED } from "../panel/manifest.ts";
import { shortHash } from "../panel/store-file.ts";
import { enabledPredictors } from "../predictors/index.ts";
import { ALIASES, readAliases } from "../registry/aliases.ts";
import type { Services } from "../registry/services.ts";
import { folderOf, listVersions, type ModelId, versionKey } from "../registry/versions.ts";
import { type Duck, openDuck, sqlName, sqlText } from "../stores/duck.ts";
import { type Lake, removeUnder } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import { downloadAll, putQuery } from "../stores/parquet.ts";
import type { Stores } from "../stores/stores.ts";
import { DAY } from "../time/clock.ts";
import { removeUnlessCounted } from "./file-follow-up.ts";
import { readRun } from "./runs.ts";

const SMALL_BYTES = 64 * 2 ** 20;
// Within one invocation's time and disk; the next job takes the rest.
const MOST_AT_ONCE = 5000;

/**
 * Makes one object of each partition's small ones, with one row for each key. The new object is written before the
 * old ones go, so a death between leaves rows twice for the next pass, and never loses one.
 */
export async function compact(lake: Lake, duck: Duck, folder: string, key: string[], fewest = 2): Promise<void> {
  const small = (await lake.list(folder)).filter(
    (object) => object.key.endsWith(".parquet") && object.bytes < SMALL_BYTES,
  );
  for (const [partition, objects] of Map.groupBy(small, (object) =>
    object.key.slice(0, object.key.lastIndexOf("/") + 1),
  )) {
    if (objects.length < fewest) continue;
    const keys = objects.slice(0, MOST_AT_ONCE).map((object) => object.key);
    const paths = await downloadAll(lake, duck, keys);
    const rows = `read_parquet([${paths.map(sqlText).join(", ")}], union_by_name = true, hive_partitioning = false)`;
    await putQuery(
      lake,
      duck,
      `${partition}compacted-${shortHash(...keys)}.parquet`,
      `SELECT DISTINCT ON (${key.map(sqlName).join(", ")}) * FROM ${rows} ORDER BY ALL`,
    );
    await lake.remove(keys);
  }
}

/** `fewest` is how many small objects a partition must have to be worth it. */
export async function compactDataset(dataset: string, { stores, settings }: Services, fewest?: number): Promise<void> {
  await using _lease = await takeLease(stores.catalog, `compact#${dataset}`);
  // A training reads the objects that its plan listed.
  if ((await readRun(stores.catalog, dataset))?.run) return;
  await using duck = await openDuck();
  for (const table of ["trips", "readings"] as const)
    await compact(stores.lake, duck, lakePaths.streamed(dataset, table), STREAMED[table].key, fewest);
  for (const { folder, key } of enabledPredictors(settings).flatMap(({ logs }) => logs ?? [])) {
    await compact(stores.lake, duck, `${dataset}/${folder.replace(/\/?$/, "/")}`, key, fewest);
  }
}

async function expireVersions(id: ModelId, { stores, settings }: Services): Promise<void> {
  const aliases = await readAliases(stores.catalog, id);
  if (!aliases) return;
  const inUse = [...ALIASES.map((alias) => aliases[alias]), ...aliases.earlier];
  const { versions, versionDays } = settings.retention;
  for (const { version, created_at } of (await listVersions(stores.catalog, id)).slice(versions)) {
    if (inUse.includes(version) || Date.now() - Date.parse(created_at) < versionDays * DAY) continue;
    await removeUnder(stores.lake, folderOf(id, version));
    await stores.catalog.remove([versionKey(id, version)]);
  }
}

const FILE_ID = /\/([0-9a-f]{20})\.(?:parquet|json)$/;

/**
 * Removes what was written for a file that no record names: its reader died, and the file changed before the retry.
 * The history never reads those objects, but Athena would.
 */
async function removeOrphans(dataset: string, stores: Stores): Promise<void> {
  const folders = lakePaths.fileFolders(dataset, [...Object.keys(TABLES), "buckets"]);
  const keys = (await Promise.all(folders.map((folder) => stores.lake.list(folder)))).flat().map(({ key }) => key);
  const counted = new Set(sourcesOf(await listFiles(stores.catalog)).map(({ id }) => id));
  for (const [id, own] of Map.groupBy(keys, (key) => FILE_ID.exec(key)?.[1])) {
    if (id && !counted.has(id)) await removeUnlessCounted(stores, id, own);
  }
}

export async function tidy(dataset: string, services: Services): Promise<void> {
  const { lake } = services.stores;
  await removeOrphans(dataset, services.stores);
  await compactDataset(dataset, services);
  for (const { name } of enabledPredictors(services.settings))
    await expireVersions({ dataset, predictor: name }, services);
  // What failed runs left behind. No run lasts this long.
  const leftovers = (await lake.list(lakePaths.runs(dataset))).filter(
    ({ modified }) => Date.now() - modified > 2 * DAY,
  );
  await lake.remove(leftovers.map(({ key }) => key));
}
