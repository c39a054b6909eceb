import { messageOf, UnusableModelError } from "../errors.ts";
import { type PanelTable, refreshOf } from "../kinds/index.ts";
import { adapt } from "../monitoring/adapt.ts";
import { monitor } from "../monitoring/monitor.ts";
import { compact } from "../panel/compaction.ts";
import { findDataset } from "../panel/datasets.ts";
import { beginFollowUp, noteWatermark } from "../panel/follow-up.ts";
import { readPanel } from "../panel/manifest.ts";
import { sharingHistory, withHistory } from "../panel/update.ts";
import { enabledPredictors, predictorNamed, predictorsFor } from "../predictors/index.ts";
import { flushReadings } from "../predictors/speed/archive.ts";
import type { Services } from "../registry/services.ts";
import { openDuck } from "../stores/duck.ts";
import type { Job } from "../stores/job.ts";
import { takeLease } from "../stores/lease.ts";
import { putRows } from "../stores/parquet.ts";
import { MINUTE } from "../time/clock.ts";
import { fetchWeatherIfDue } from "../weather/scheduled-fetch.ts";
import { catchUp } from "./catch-up.ts";
import { CROWDED, compactDataset } from "./compaction.ts";
import { describe } from "./describe.ts";
import { maintain } from "./maintenance.ts";
import { prepare, publish } from "./publish.ts";
import { reconcile } from "./reconcile.ts";
import { readRun, requestTraining, type Wish } from "./runs.ts";
import { trainIfDue } from "./schedule.ts";

async function refresh(dataset: string, services: Services): Promise<void> {
  const { stores, settings } = services;
  if (!(await catchUp(dataset, services))) return;
  const held = await findDataset(stores.catalog, dataset);
  if (!held) return;
  const panel = await readPanel(stores.lake, dataset);
  for (const { table } of held.streams)
    await noteWatermark(stores, dataset, table, panel[table], refreshOf(table).stepMinutes(settings) * MINUTE);
  let hasAsked = false;
  // While a run is under way its drop may be half read, and its gate will do the monitoring. This job's own has no drop.
  const isIdle = async (): Promise<boolean> => hasAsked || !(await readRun(stores.catalog, dataset))?.run;
  const adapts = await isIdle();
  // One step's fault must not keep the others from their new data.
  const faults: unknown[] = [];
  for (const predictor of predictorsFor(settings, held.kinds)) {
    const retrain = async (force: Wish): Promise<void> => {
      hasAsked = await isIdle();
      await requestTraining(stores, dataset, [predictor.name], { force });
    };
    const noteFault = async (error: unknown): Promise<void> => {
      if (!(error instanceof UnusableModelError)) return void faults.push(error);
      services.log.warn("The model that serves is refused", {
        dataset,
        predictor: predictor.name,
        reason: error.message,
      });
      // A training that has begun will replace it.
      if (!Object.hasOwn((await readRun(stores.catalog, dataset))?.taken ?? {}, predictor.name))
        await retrain("unusable");
    };
    await using sharing = sharingHistory(services);
    if (adapts) await withHistory(sharing, dataset, (history) => adapt(predictor, history, sharing)).catch(noteFault);
    await prepare(dataset, predictor, sharing)
      .then(() => publish(dataset, predictor, sharing))
      .catch(noteFault);
    if (!(await isIdle())) continue;
    if (await withHistory(sharing, dataset, (history) => monitor(predictor, history, sharing)).catch(noteFault))
      await retrain("decay");
  }
  await describe(dataset, services);
  if (await isIdle()) await trainIfDue(held, services);
  if (faults.length > 0) throw faults[0];
}

/** Writes rows for a function that has no DuckDB. Their day may be any, so no hourly round would find it. */
async function keep(
  { key, columns, rows }: Extract<Job, { job: "keep" }>,
  { stores, settings }: Services,
): Promise<void> {
  await using duck = await openDuck({ isSmall: true });
  await putRows(stores.lake, duck, key, columns, rows);
  const [dataset, folder] = key.split("/");
  const log = enabledPredictors(settings)
    .flatMap(({ logs }) => logs ?? [])
    .find((each) => each.folder === folder);
  await using _lease = await takeLease(stores.catalog, `compact#${dataset}`);
  if (log) await compact(stores.lake, duck, key.slice(0, key.lastIndexOf("/") + 1), log.key, CROWDED);
}

export async function runJob(job: Job, services: Services): Promise<void> {
  const { stores } = services;
  if (job.job === "keep") return keep(job, services);
  if (job.job === "reconcile") return reconcile(services);
  // Not retried: the next hour's round asks again, and answers say when no forecast is fresh.
  if (job.job === "weather")
    return fetchWeatherIfDue(stores, services.settings.weather).catch((error: unknown) =>
      services.log.warn("The weather could not be fetched", { reason: messageOf(error) }),
    );
  const { dataset } = job;
  switch (job.job) {
    case "prepare":
    case "publish":
      if (await catchUp(dataset, services))
        await { prepare, publish }[job.job](dataset, predictorNamed(job.predictor), services);
      return;
    case "describe":
      if (await catchUp(dataset, services)) await describe(dataset, services);
      return;
    case "refresh":
      return refresh(dataset, services);
    case "flush":
      return flushReadings(dataset, services);
    case "maintenance":
      await flushReadings(dataset, services);
      return maintain(dataset, services);
    case "streamed": {
      await using _lease = await takeLease(stores.catalog, `streamed#${dataset}`);
      await beginFollowUp(stores, dataset, job.table as PanelTable);
      await compactDataset(dataset, services, CROWDED);
      return await refresh(dataset, services);
    }
  }
}
