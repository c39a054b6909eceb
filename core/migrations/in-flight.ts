// Work under way is never migrated. It is dropped, and asked for again.
import { listDatasets } from "../panel/datasets.ts";
import type { Progress } from "../pipeline/progress.ts";
import { ensureRunning, listRuns } from "../pipeline/runs.ts";
import { removeUnder } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import type { Stores } from "../stores/stores.ts";

/** A stopped run's record keeps what it had taken on, for the run that replaces it. */
export async function dropTrainings({ catalog, lake, workflow }: Stores): Promise<void> {
  for (const { dataset, run } of await listRuns(catalog)) {
    if (run && (await workflow.stateOf(run)) === "running") await workflow.stop(run);
    await removeUnder(lake, lakePaths.runs(dataset));
  }
}

/** Restarts the dropped trainings, and has every model that serves publish anew. */
export async function askAgain(stores: Stores): Promise<void> {
  const { catalog } = stores;
  for (const item of await catalog.query("progress"))
    await catalog.change<Progress>(item, ({ published: _, copied: __, ...kept } = {}) => kept);
  for (const record of await listRuns(catalog)) await ensureRunning(stores, record);
  for (const { dataset } of await listDatasets(catalog)) await stores.jobs.send({ job: "refresh", dataset });
}
