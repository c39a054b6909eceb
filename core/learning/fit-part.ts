import { gzipSync } from "node:zlib";
import type { History } from "../panel/history.ts";
import type { Log } from "../stores/context.ts";
import type { Lake } from "../stores/lake.ts";
import { BUNDLE_FORMAT, type Bundle } from "./bundle.ts";
import type { ExampleSource } from "./compete.ts";
import type { Examples } from "./examples.ts";
import { type FitReport, type FitResult, fitTargetModel } from "./fit-target.ts";
import type { Fitter } from "./fitter.ts";
import type { Learner } from "./learner.ts";
import type { TargetModel, Validation } from "./model.ts";
import { ENOUGH_EXAMPLES } from "./predict-span.ts";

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
  part: string;
  fitter: Fitter;
  log: Log;
  lake: Lake;
  /** Where in the lake its files go. */
  folder: string;
}

export const partsOf = (targetModels: TargetModel[]): string[] => [...new Set(targetModels.map(({ part }) => part))];

function exampleSource(
  targetModel: TargetModel,
  { predictor, history, validation }: PartTask,
  statisticsAt: (before: number) => Promise<unknown>,
): ExampleSource {
  // Only the newest cut-off's examples are held: they are large, and cut-offs are asked for in order.
  let held = { until: Number.NaN, pools: new Map<string | undefined, Examples>() };
  return {
    async before(until, pool) {
      if (held.until !== until) held = { until, pools: new Map() };
      const span = { from: validation.fitFrom, to: until };
      const examples =
        held.pools.get(pool) ??
        (await predictor.examples(history, {
          targetModel,
          statistics: await statisticsAt(until),
          span,
          purpose: "fit",
          pool,
        }));
      held.pools.set(pool, examples);
      return examples;
    },
    within: async (span) =>
      predictor.examples(history, {
        targetModel,
        statistics: await statisticsAt(span.from),
        span,
        purpose: "score",
        enough: ENOUGH_EXAMPLES,
      }),
  };
}

export async function fitPart(task: PartTask): Promise<Trained> {
  const { predictor, history, validation, part, fitter, log, lake, folder } = task;
  const level = history.settings.intervalLevel;
  const targetModels = await predictor.targetModels(history);
  // Through JSON, so that the fit sees exactly what serving will read back.
  const statisticsAt = (before: number): Promise<unknown> =>
    history.cached(`statistics ${predictor.name} ${before}`, async () =>
      JSON.parse(JSON.stringify((await predictor.fitStatistics(history, before, "examples")) ?? null)),
    );

  const results: FitResult[] = [];
  for (const targetModel of targetModels.filter((each) => each.part === part)) {
    const result = await fitTargetModel(
      targetModel,
      validation,
      exampleSource(targetModel, task, statisticsAt),
      fitter,
      level,
    );
    const { chosen, losses, unfit, windows } = result.report;
    const scores = windows.map(({ from, to, scores: { mape, wape, rmse, mae } }) => ({
      from,
      to,
      mape,
      wape,
      rmse,
      mae,
    }));
    log.info("Fitted a target model", {
      predictor: predictor.name,
      targetModel: targetModel.name,
      chosen,
      losses,
      windows: scores,
    });
    for (const [candidate, why] of Object.entries(unfit))
      log.warn(`${predictor.name} ${targetModel.name}: left out ${candidate}: ${why}`);
    for (const [file, bytes] of result.files) await lake.put(folder + file, bytes);
    results.push(result);
  }

  if (part === partsOf(targetModels)[0]) {
    const cutOffs = {
      "memory.json.gz": validation.end,
      "memory.trial.json.gz": validation.folds.at(-1)?.from ?? validation.gateFrom,
    };
    for (const [file, before] of Object.entries(cutOffs))
      await lake.put(
        folder + file,
        gzipSync(JSON.stringify((await predictor.fitStatistics(history, before, "all")) ?? null)),
      );
    await predictor.alongside?.(history, { fitter, lake, log });
  }

  const bundleOf = async (kind: "final" | "validationFit" | "baseline"): Promise<Bundle> => ({
    format: BUNDLE_FORMAT,
    notice: validation.baselineOnly ?? null,
    level,
    fitted_through: kind === "validationFit" ? validation.gateFrom : validation.end,
    memory_file: kind === "validationFit" ? "memory.trial.json.gz" : "memory.json.gz",
    heads: Object.fromEntries(results.map((result) => [result.report.name, result[kind]])),
    extras:
      kind === "validationFit"
        ? {}
        : {
            [part]: await predictor.extras?.(
              results.map(({ validated }) => validated[kind]),
              history,
            ),
          },
  });
  const reports = results.map(({ report }) => report);
  return {
    final: await bundleOf("final"),
    validationFit: await bundleOf("validationFit"),
    baseline: await bundleOf("baseline"),
    reports,
  };
}

export function joinParts(parts: Trained[]): Trained {
  const join = (a: Bundle, b: Bundle): Bundle => ({
    ...a,
    heads: { ...a.heads, ...b.heads },
    extras: { ...a.extras, ...b.extras },
  });
  return parts.reduce((a, b) => ({
    final: join(a.final, b.final),
    validationFit: join(a.validationFit, b.validationFit),
    baseline: join(a.baseline, b.baseline),
    reports: [...a.reports, ...b.reports],
  }));
}
