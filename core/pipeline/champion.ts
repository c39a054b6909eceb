import { UnusableModelError, unlessUnusable } from "../errors.ts";
import { type GateData, type Incumbent, predictWindow } from "../learning/challenge.ts";
import { PROBES } from "../learning/refit-checks.ts";
import { allFiles } from "../panel/files.ts";
import type { History } from "../panel/history.ts";
import { readIntended } from "../registry/aliases.ts";
import { loadVersion } from "../registry/models.ts";
import type { Services } from "../registry/services.ts";
import { readRecord, type VersionRecord } from "../registry/versions.ts";
import type { Predictor } from "../serving/predictor.ts";

/** The fitted model that serves. It stays until a challenger passes the gate. */
export interface Champion {
  /** Absent where it would be no fair measure of a challenger. */
  incumbent?: Incumbent;
}

/** Whether a file that it never saw came in the same `streetcast drop` as those that it did. */
async function sawHalfOfADrop({ files }: VersionRecord, history: History): Promise<boolean> {
  const [seen, drops] = [new Set(files.map(({ id }) => id)), new Set(files.flatMap(({ drop }) => drop ?? []))];
  return (await allFiles(history)).some(({ id, drop }) => !seen.has(id) && drop && drops.has(drop));
}

// A fitted champion is judged on what it has not seen of the gate's window, if that is at least this much of it.
const LEAST_UNSEEN_SHARE = 0.25;

async function scoreVersion(
  version: string,
  predictor: Predictor,
  data: GateData,
  { stores }: Services,
): Promise<Champion | undefined> {
  const { history, validation, targetModels } = data;
  const id = { dataset: history.dataset, predictor: predictor.name };
  await using model = await loadVersion(stores, id, version);
  if (model.notice) return undefined;
  for (const targetModel of targetModels) model.assertServes(targetModel);
  const record = await readRecord(stores.lake, id, version);
  if (
    predictor.comparable?.(model.statistics, history) === false ||
    (record && (await sawHalfOfADrop(record, history)))
  )
    return {};

  // If it has seen the window, its validation fit, which stopped short of its own, stands in for it.
  const hasSeen = validation.end - model.fittedThrough < LEAST_UNSEEN_SHARE * (validation.end - validation.gateFrom);
  await using standIn = hasSeen
    ? await loadVersion(stores, id, version, "validationFit").catch(unlessUnusable)
    : undefined;
  const judged = standIn ?? model;
  return {
    incumbent: {
      score: { version, predicted: await predictWindow(data, judged), unseenFrom: judged.fittedThrough },
      probes: { version, predicted: await predictWindow(data, model, PROBES) },
    },
  };
}

/**
 * Finds the champion as service does, passing over versions that cannot be loaded, and scores it. Undefined where only
 * the baseline serves, or nothing. Any other error is thrown, so that the step is tried again and nothing is decided.
 */
export async function findChampion(
  predictor: Predictor,
  data: GateData,
  services: Services,
): Promise<Champion | undefined> {
  const id = { dataset: data.history.dataset, predictor: predictor.name };
  const aliases = await readIntended(services.stores.catalog, id);
  for (const version of aliases?.prod ? [aliases.prod, ...aliases.earlier] : []) {
    try {
      return await scoreVersion(version, predictor, data, services);
    } catch (error) {
      if (!(error instanceof UnusableModelError)) throw error;
      services.log.warn("A version cannot serve", { ...id, version, reason: error.message });
    }
  }
  return undefined;
}
