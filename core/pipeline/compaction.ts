import { kindNamed, panelTables } from "../kinds/index.ts";
import { compact, isWorthCompacting } from "../panel/compaction.ts";
import { monthFolder, readPanel } from "../panel/manifest.ts";
import { markDays, pendingChanges } from "../panel/pending.ts";
import { enabledPredictors } from "../predictors/index.ts";
import type { Context } from "../stores/context.ts";
import { openDuck } from "../stores/duck.ts";
import { dayPartition, lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import { DAY, floorTo, formatMonth, MINUTE, parseLocal } from "../time/clock.ts";
import { isTraining } from "./catch-up.ts";

/** A partition of fewer objects than this costs a reader little, and is left for the hourly round. */
export const CROWDED = 200;

// The next job takes the rest.
const LONGEST = 4 * MINUTE;

/**
 * Compacts the events, and the logs of predictions, of the days that have had new ones. It lists no other day.
 * `fewest` is how many small objects a partition must have to be worth it.
 */
export async function compactDataset(dataset: string, { stores, settings }: Context, fewest?: number): Promise<void> {
  const { catalog, lake } = stores;
  await using _lease = await takeLease(catalog, `compact#${dataset}`);
  if (await isTraining(catalog, dataset)) return;
  const until = Date.now() + LONGEST;
  const [panel, changes] = await Promise.all([readPanel(lake, dataset), pendingChanges(catalog, dataset)]);
  const logs = enabledPredictors(settings).flatMap((predictor) => predictor.logs ?? []);
  const logged = new Set<number>();
  await using duck = await openDuck();
  const compactLogs = async (day: number): Promise<void> => {
    // Some logs go by the UTC day.
    for (const near of [day - DAY, day, day + DAY].filter((each) => !logged.has(each))) {
      logged.add(near);
      for (const { folder, key, partitionOf } of logs)
        await compact(lake, duck, `${dataset}/${folder}/${partitionOf(near)}`, key, fewest);
    }
  };

  for (const table of panelTables()) {
    const { months, watermark } = panel[table];
    if (watermark.time !== null) await compactLogs(floorTo(watermark.time - 1, DAY));
    const days = new Set([
      ...changes.flatMap((change) => (change.table === table ? (change.day ?? []) : [])),
      ...Object.values(months).flatMap(({ uncompacted }) => uncompacted.map(parseLocal)),
    ]);
    for (const day of days) {
      if (Date.now() > until) return;
      const partition = lakePaths.streamed(dataset, table) + dayPartition(day);
      if (!isWorthCompacting(await lake.list(partition), fewest)) continue;
      await compactLogs(day);
      // The month's manifest names the objects that are about to go, so it must be made again, and not meanwhile.
      await using _month = await takeLease(catalog, monthFolder({ dataset, table, month: formatMonth(day) }));
      await markDays(catalog, dataset, table, [day]);
      await compact(lake, duck, partition, kindNamed(table).identity, fewest);
    }
  }
}
