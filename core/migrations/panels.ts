import { listDatasets } from "../panel/datasets.ts";
import { monthsAmong, pendingChanges } from "../panel/pending.ts";
import { ONE_FUNCTION } from "../panel/update.ts";
import { updateMonth } from "../panel/update-month.ts";
import type { Context } from "../stores/context.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import type { Migration } from "./migration.ts";

/** The newest months first. What there is no time for stays pending, and the workflow fans out over it. */
async function build(datasets: string[], context: Context): Promise<void> {
  const until = Date.now() + ONE_FUNCTION.ms;
  const changes = await Promise.all(datasets.map((dataset) => pendingChanges(context.stores.catalog, dataset)));
  for (const id of changes.flatMap(monthsAmong).sort((a, b) => b.month.localeCompare(a.month)))
    if (Date.now() < until) await updateMonth(id, context, until);
}

const namesOf = async ({ stores }: Context): Promise<string[]> =>
  (await listDatasets(stores.catalog)).map(({ dataset }) => dataset);

/** Format 1 had no panel. Where there is one, the old functions own it until they are gone. */
export const panels: Migration = {
  name: "panels",
  async expand(context) {
    for (const dataset of await namesOf(context))
      if (!(await context.stores.lake.describe(lakePaths.panelManifest(dataset)))) await build([dataset], context);
  },
  contract: async (context) => build(await namesOf(context), context),
};
