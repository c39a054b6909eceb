import { monitor } from "../monitoring/monitor.ts";
import { readHoldings, type StreamRecord, streamKey, withHistory } from "../panel/catalog.ts";
import { predictorNamed, predictorsFor } from "../predictors/index.ts";
import type { Services } from "../registry/services.ts";
import { openDuck } from "../stores/duck.ts";
import type { Job } from "../stores/job.ts";
import { takeLease } from "../stores/lease.ts";
import { putRows } from "../stores/parquet.ts";
import { describe } from "./describe.ts";
import { compactDataset, tidy } from "./maintenance.ts";
import { prepare, publish } from "./publish.ts";
import { readRun, requestTraining } from "./runs.ts";
import { trainIfDue } from "./schedule.ts";

// Fewer than this in a day's folder cost a reader little, and are left for the hourly round.
const CROWDED = 200;

async function refresh(dataset: string, services: Services): Promise<void> {
  const { stores, settings } = services;
  const held = (await readHoldings(stores.catalog)).datasets.find((each) => each.dataset === dataset);
  if (!held) return;
  const predictors = predictorsFor(settings, held.kinds);
  // One predictor's fault must not keep the others from their new data.
  const faults: unknown[] = [];
  const attempt = (work: Promise<unknown>): Promise<unknown> => work.catch((error: unknown) => faults.push(error));
  for (const predictor of predictors)
    await attempt(prepare(dataset, predictor, services).then(() => publish(dataset, predictor, services)));
  await describe(dataset, services);
  // While a run is under way its drop may be half read, and its gate will do the monitoring.
  if (!(await readRun(stores.catalog, dataset))?.run) {
    for (const predictor of predictors) {
      const watch = async (): Promise<void> => {
        if (await withHistory(services, dataset, (history) => monitor(predictor, history, services)))
          await requestTraining(stores, dataset, [predictor.name]);
      };
      await attempt(watch());
    }
    await trainIfDue(held, services);
  }
  if (faults.length > 0) throw faults[0];
}

export async function runJob(job: Job, services: Services): Promise<void> {
  const { catalog, lake } = services.stores;
  switch (job.job) {
    case "prepare":
      return prepare(job.dataset, predictorNamed(job.predictor), services);
    case "publish":
      return publish(job.dataset, predictorNamed(job.predictor), services);
    case "describe":
      return describe(job.dataset, services);
    case "refresh":
      return refresh(job.dataset, services);
    case "tidy":
      return tidy(job.dataset, services);
    case "streamed": {
      await using _lease = await takeLease(catalog, `streamed#${job.dataset}`);
      // From here on, a new hour needs a job of its own.
      await catalog.change<StreamRecord>(
        streamKey(job.dataset, job.table),
        (now) => now && { ...now, followed_until: 0 },
      );
      await compactDataset(job.dataset, services, CROWDED);
      return await refresh(job.dataset, services);
    }
    case "keep": {
      await using duck = await openDuck();
      return await putRows(lake, duck, job.key, job.columns, job.rows);
    }
  }
}
