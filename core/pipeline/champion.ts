import { isPassing, messageOf } from "../errors.ts";
import type { ChampionScore } from "../learning/gate.ts";
import type { TargetModel } from "../learning/model.ts";
import { ENOUGH_EXAMPLES, predictSpan } from "../learning/predict-span.ts";
import { allFiles } from "../panel/files.ts";
import type { History } from "../panel/history.ts";
import { loadVersion } from "../registry/models.ts";
import type { Services } from "../registry/services.ts";
import { readRecord, type VersionRecord } from "../registry/versions.ts";
import type { Predictor } from "../serving/predictor.ts";
import type { Span } from "../time/clock.ts";

/** Whether a file that it never saw came with those that it did: in the same drop, or before its training ended. */
async function sawHalfOfADrop({ files, created_at }: VersionRecord, history: History): Promise<boolean> {
  const [seen, drops] = [new Set(files.map(({ id }) => id)), new Set(files.flatMap(({ drop }) => drop ?? []))];
  return (await allFiles(history)).some(
    ({ id, drop, dropped_at }) => !seen.has(id) && (drop ? drops.has(drop) : dropped_at < Date.parse(created_at)),
  );
}

// A fitted champion is judged on what it has not seen of the gate's window, if that is at least this much of it.
const LEAST_UNSEEN_SHARE = 0.25;

/**
 * The champion's answers for the gate's window. Undefined if it has no claim to stay: it is only the baseline, it saw
 * half of a drop, it predicts another step or horizon, or it is damaged.
 */
export async function scoreChampion(
  version: string,
  predictor: Predictor,
  history: History,
  targetModels: TargetModel[],
  window: Span,
  { stores, log }: Services,
): Promise<ChampionScore | undefined> {
  const id = { dataset: history.dataset, predictor: predictor.name };
  await using opened = new AsyncDisposableStack();
  try {
    const record = await readRecord(stores.lake, id, version);
    if (!record || record.notice || (await sawHalfOfADrop(record, history))) return undefined;
    let model = opened.use(await loadVersion(stores.lake, id, version));
    if (predictor.comparable?.(model.statistics, history) === false) return undefined;
    // If it has seen the window, its validation fit, which stopped short of its own, stands in for it.
    if (window.to - model.fittedThrough < LEAST_UNSEEN_SHARE * (window.to - window.from)) {
      model = opened.use(await loadVersion(stores.lake, id, version, "validationFit"));
    }
    return {
      version,
      predicted: await predictSpan(predictor, history, targetModels, model, window, { enough: ENOUGH_EXAMPLES }),
      unseenFrom: model.fittedThrough,
    };
  } catch (error) {
    if (isPassing(error)) throw error;
    log.warn("The champion could not be scored", { ...id, version, reason: messageOf(error) });
    return undefined;
  }
}
