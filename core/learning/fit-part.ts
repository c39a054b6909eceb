import { gzipSync } from "node:zlib";
import pMap from "p-map";
import type { History } from "../panel/history.ts";
import type { Log } from "../stores/context.ts";
import { onOneThread } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { BUNDLE_FORMAT, type Bundle } from "./bundle.ts";
import { exampleSources } from "./example-source.ts";
import type { FitReport } from "./fit-report.ts";
import { type FitResult, fitTargetModel } from "./fit-target.ts";
import type { Fitter } from "./fitter.ts";
import { readLastChoice } from "./last-choice.ts";
import type { Learner } from "./learner.ts";
import type { TargetModel, Validation } from "./model.ts";

/** What one training makes: the model, its validation fit for the gate to judge, and the baseline in case it is refused. */
export interface Trained {
  final: Bundle;
  validationFit: Bundle;
  baseline: Bundle;
  reports: FitReport[];
}

export interface PartTask {
  predictor: Learner;
  history: History;
  validation: Validation;
  /** Every part, if absent. */
  part?: string | undefined;
  fitter: Fitter;
  log: Log;
  lake: Lake;
  /** Where in the lake its files go. */
  folder: string;
  /** For a refit: the last contest's reports, and the folder of its files. */
  contest?: { reports: FitReport[]; folder: string } | undefined;
  /** Target models fitted at once. By default two more than the fitter's workers, whose examples are built meanwhile. */
  atOnce?: number | undefined;
}

type Kept = Omit<FitResult, "validated"> & { validated: FitResult["validated"] | undefined };

export const partsOf = (targetModels: TargetModel[]): string[] => [...new Set(targetModels.map(({ part }) => part))];

const STATISTICS_FILES = { final: "statistics.json.gz", validationFit: "statistics.validation.json.gz" };

export const putStatistics = (lake: Lake, key: string, statistics: unknown): Promise<void> =>
  lake.put(key, gzipSync(JSON.stringify(statistics ?? null)));

function logFit({ log, predictor }: PartTask, { name, chosen, losses, unfit, windows }: FitReport): void {
  const scores = windows.map(({ from, to, scores: { mape, wape, rmse, mae } }) => ({
    from,
    to,
    mape,
    wape,
    rmse,
    mae,
  }));
  log.info("Fitted a target model", { predictor: predictor.name, targetModel: name, chosen, losses, windows: scores });
  for (const [candidate, why] of Object.entries(unfit))
    log.warn(`${predictor.name} ${name}: left out ${candidate}: ${why}`);
}

export async function bundleOf(
  { predictor, history, validation }: Pick<PartTask, "predictor" | "history" | "validation">,
  results: Kept[],
  kind: "final" | "validationFit" | "baseline",
): Promise<Bundle> {
  const extras: Bundle["extras"] = {};
  if (kind !== "validationFit") {
    const validated = results.flatMap((result) => result.validated?.[kind] ?? []);
    for (const [part, own] of Map.groupBy(validated, ({ targetModel }) => targetModel.part))
      extras[part] = await predictor.extras?.(own, history);
  }
  return {
    format: BUNDLE_FORMAT,
    notice: validation.baselineOnly ?? null,
    level: history.settings.intervalLevel,
    fitted_through: kind === "validationFit" ? validation.gateFrom : validation.end,
    statistics_file: STATISTICS_FILES[kind === "validationFit" ? kind : "final"],
    target_models: Object.fromEntries(results.map((result) => [result.report.name, result[kind]])),
    extras,
  };
}

export async function fitPart(task: PartTask): Promise<Trained> {
  const {
    predictor,
    history,
    validation,
    part,
    fitter,
    log,
    lake,
    folder,
    contest,
    atOnce = fitter.workers + 2,
  } = task;
  const targetModels = await predictor.targetModels(history);
  await using _oneThread = await onOneThread(history.duck);
  const sourceOf = exampleSources(predictor, history, validation);

  const fit = async (targetModel: TargetModel): Promise<Kept> => {
    const report = contest?.reports.find(({ name }) => name === targetModel.name);
    const last = report && (await readLastChoice(lake, contest!.folder, report));
    const level = history.settings.intervalLevel;
    using source = sourceOf(targetModel);
    const result = await fitTargetModel(targetModel, validation, source, fitter, level, last);
    logFit(task, result.report);
    for (const [file, bytes] of result.files) await lake.put(folder + file, bytes);
    // Each holds a window of examples, which only `extras` reads.
    return predictor.extras ? result : { ...result, validated: undefined };
  };
  const own = targetModels.filter((each) => part === undefined || each.part === part);
  const results = await pMap(own, fit, { concurrency: atOnce });

  if (own[0] === targetModels[0]) {
    const cutOffs = { final: validation.end, validationFit: validation.folds.at(-1)?.from ?? validation.gateFrom };
    for (const kind of ["final", "validationFit"] as const)
      await putStatistics(
        lake,
        folder + STATISTICS_FILES[kind],
        await predictor.fitStatistics(history, cutOffs[kind], "all"),
      );
    await predictor.alongside?.(history, { fitter, lake, log });
  }
  return {
    final: await bundleOf(task, results, "final"),
    validationFit: await bundleOf(task, results, "validationFit"),
    baseline: await bundleOf(task, results, "baseline"),
    reports: results.map(({ report }) => report),
  };
}

export function joinParts(parts: Trained[]): Trained {
  const join = (a: Bundle, b: Bundle): Bundle => ({
    ...a,
    target_models: { ...a.target_models, ...b.target_models },
    extras: { ...a.extras, ...b.extras },
  });
  return parts.reduce((a, b) => ({
    final: join(a.final, b.final),
    validationFit: join(a.validationFit, b.validationFit),
    baseline: join(a.baseline, b.baseline),
    reports: [...a.reports, ...b.reports],
  }));
}
