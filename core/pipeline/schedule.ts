import { listHealth } from "../monitoring/health.ts";
import { type Dataset, listDatasets } from "../panel/datasets.ts";
import { enabledPredictors, predictorsFor } from "../predictors/index.ts";
import { readAliases } from "../registry/aliases.ts";
import type { Services } from "../registry/services.ts";
import { findVersion } from "../registry/versions.ts";
import type { Settings } from "../settings/settings.ts";
import { DAY, HOUR, MINUTE } from "../time/clock.ts";
import { readProgress } from "./progress.ts";
import { ensureRunning, listRuns, readRun, requestTraining } from "./runs.ts";

export const isStale = ({ arrived_at }: Dataset, { monitoring }: Settings): boolean =>
  Date.now() - arrived_at > monitoring.staleAfterDays * DAY;

/** Asks for the predictors whose time has come. The run's plan fits nothing if their data has not changed. */
export async function trainIfDue(
  { dataset, kinds, arrived_at }: Dataset,
  { stores, settings }: Services,
): Promise<void> {
  const due: string[] = [];
  const failures = (await readRun(stores.catalog, dataset))?.failures ?? {};
  for (const { name: predictor } of predictorsFor(settings, kinds)) {
    const { trained_at = 0 } = await readProgress(stores.catalog, dataset, predictor);
    const prod = (await readAliases(stores.catalog, { dataset, predictor }))?.prod;
    const serving = prod ? await findVersion(stores.catalog, { dataset, predictor }, prod) : undefined;
    // A young stream outgrows having no model, and then the baseline, long before a day has passed.
    const interval = Math.min(
      settings.training.everyHours * HOUR,
      !serving ? 5 * MINUTE : serving.notice ? HOUR : Infinity,
    );
    if (Date.now() - Math.max(trained_at, failures[predictor]?.at ?? 0) >= interval && arrived_at > trained_at - HOUR)
      due.push(predictor);
  }
  if (due.length > 0) await requestTraining(stores, dataset, due);
}

/** Asks for every data set's jobs. It also makes up for anything that was lost: a run that died, a job that was never sent. */
export async function hourlyRound(services: Services): Promise<{ staleDatasets: number; decayedModels: number }> {
  const { stores, settings } = services;
  for (const record of await listRuns(stores.catalog)) await ensureRunning(stores, record);
  for (const predictor of enabledPredictors(settings)) await predictor.hourly?.(services);
  const datasets = await listDatasets(stores.catalog);
  for (const held of datasets) {
    await stores.jobs.send({ job: "maintenance", dataset: held.dataset });
    await stores.jobs.send({ job: "refresh", dataset: held.dataset });
  }
  return {
    staleDatasets: datasets.filter((held) => isStale(held, settings)).length,
    decayedModels: (await listHealth(stores.catalog)).filter(({ signal }) => signal?.decayed).length,
  };
}
