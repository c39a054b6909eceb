import manifest from "../../package.json" with { type: "json" };
import { BUNDLE_FORMAT, type Bundle } from "../learning/bundle.ts";
import type { FitReport } from "../learning/fit-report.ts";
import type { Verdict } from "../learning/gate.ts";
import { type Learner, localTimeOf } from "../learning/learner.ts";
import { allFiles, keptRows } from "../panel/files.ts";
import type { History } from "../panel/history.ts";
import { formatTime } from "../time/clock.ts";
import type { Training, VersionRecord } from "./versions.ts";

const build = process.env.STREETCAST_CODE_HASH;
export const CODE_VERSION = build ? `${manifest.version}+${build}` : manifest.version;

export function meanImportances(reports: FitReport[]): Record<string, number> {
  const fitted = reports.filter(({ importances }) => Object.keys(importances).length > 0);
  const shares = new Map<string, number>();
  for (const [feature, share] of fitted.flatMap(({ importances }) => Object.entries(importances))) {
    shares.set(feature, (shares.get(feature) ?? 0) + share / fitted.length);
  }
  return Object.fromEntries(
    [...shares].sort(([, a], [, b]) => b - a).map(([feature, share]) => [feature, Number(share.toFixed(5))]),
  );
}

export async function versionRecord(
  predictor: Learner,
  history: History,
  made: { version: string; run: string; bundle: Bundle; reports: FitReport[]; verdict: Verdict; training: Training },
): Promise<VersionRecord> {
  const files = await allFiles(history);
  const { version, run, bundle, reports, verdict, training } = made;
  return {
    format: BUNDLE_FORMAT,
    dataset: history.dataset,
    predictor: predictor.name,
    version,
    created_at: new Date().toISOString(),
    run,
    code_version: CODE_VERSION,
    notice: bundle.notice,
    data: {
      files: files.length,
      rows: keptRows(files),
      first: files.flatMap(({ first }) => first ?? []).sort()[0] ?? null,
      through: predictor.axis === "order" ? null : formatTime(localTimeOf(predictor, history, bundle.fitted_through)),
      time_zone: history.timeZone,
      places: history.places,
    },
    training,
    gate: verdict,
    importances: meanImportances(reports),
    files: files.map(({ key, id, drop }) => ({ key, id, drop })),
    target_models: reports,
  };
}
