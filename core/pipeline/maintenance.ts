import { enabledPredictors } from "../predictors/index.ts";
import { ALIASES, intended, readAliases } from "../registry/aliases.ts";
import type { Services } from "../registry/services.ts";
import { folderOf, listVersions, type ModelId, versionKey } from "../registry/versions.ts";
import { removeUnder } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { DAY } from "../time/clock.ts";
import { catchUp } from "./catch-up.ts";
import { compactDataset } from "./compaction.ts";
import { removeOrphans } from "./contents.ts";
import { reviewRecord } from "./review-record.ts";

async function expireVersions(id: ModelId, { stores, settings }: Services): Promise<void> {
  const aliases = await readAliases(stores.catalog, id);
  if (!aliases) return;
  const inUse = [...ALIASES.map((alias) => aliases[alias]), ...aliases.earlier, intended(aliases).prod];
  const { versions, versionDays } = settings.retention;
  for (const { version, created_at } of (await listVersions(stores.catalog, id)).slice(versions)) {
    if (inUse.includes(version) || Date.now() - Date.parse(created_at) < versionDays * DAY) continue;
    await removeUnder(stores.lake, folderOf(id, version));
    await stores.catalog.remove([versionKey(id, version)]);
  }
}

/** Compacts small files, and removes what has expired or was left behind. */
export async function maintain(dataset: string, services: Services): Promise<void> {
  const { lake } = services.stores;
  await removeOrphans(services.stores, dataset);
  await reviewRecord(dataset, services);
  await compactDataset(dataset, services);
  await catchUp(dataset, services);
  for (const { name } of enabledPredictors(services.settings))
    await expireVersions({ dataset, predictor: name }, services);
  // What failed runs left behind. No run lasts this long.
  const leftovers = (await lake.list(lakePaths.runs(dataset))).filter(
    ({ modified }) => Date.now() - modified > 2 * DAY,
  );
  await lake.remove(leftovers.map(({ key }) => key));
}
