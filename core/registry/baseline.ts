import type { Bundle } from "../learning/bundle.ts";
import type { Learner } from "../learning/learner.ts";
import type { History } from "../panel/history.ts";
import type { Stores } from "../stores/stores.ts";
import { versionRecord } from "./record.ts";
import { registerOnce, registerVersion, type Training, type VersionSummary } from "./versions.ts";

/** Registers the simple baseline as a version of its own. No gate judges it. `claim` tells a run's baselines apart. */
export function registerBaseline(
  predictor: Learner,
  history: History,
  made: { run: string; claim: string; bundle: Bundle; folder: string; training: Training },
  stores: Stores,
): Promise<VersionSummary> {
  const { run, claim, bundle, folder } = made;
  const { size, end, design } = made.training;
  const id = { dataset: history.dataset, predictor: predictor.name };
  return registerOnce(stores.catalog, id, `${run} ${claim}`, async (version) => {
    const record = await versionRecord(predictor, history, {
      version,
      run,
      bundle,
      reports: [],
      verdict: { passed: true, checks: [], scores: {} },
      training: { kind: "baseline", why: "no model could serve yet", size, end, design },
    });
    await registerVersion(stores, record, folder, { final: bundle });
  });
}
