import * as z from "zod";
import { thinDataWarning } from "../../learning/thin.ts";
import { type Health, healthKey, listDays } from "../../monitoring/health.ts";
import { listRuns, type RunRecord } from "../../pipeline/runs.ts";
import { type Aliases, listAliases, listMoves } from "../../registry/aliases.ts";
import { findVersion, listVersions } from "../../registry/versions.ts";
import type { Table } from "../../stores/table.ts";

const maybe = z.number().nullable();
const metric = z.enum(["wape", "mae", "rmse"]);
const errors = z.object({ mae: maybe, rmse: maybe, wape: maybe, mape: maybe, bias: maybe });
const scores = errors.extend({
  metric,
  examples: z.number(),
  baseline: errors,
  coverage: maybe,
  width: maybe,
  winkler: maybe,
  constant_winkler: maybe,
});

const version = z.object({
  version: z.string(),
  created_at: z.string(),
  code_version: z.string(),
  notice: z.string().nullable().describe("Set where this version is the simple baseline: why."),
  data: z.object({ files: z.number(), rows: z.number(), first: z.string().nullable(), through: z.string().nullable() }),
  training: z
    .object({ kind: z.enum(["contest", "refit", "baseline"]), why: z.string(), contest: z.string().optional() })
    .optional()
    .describe("Whether every candidate competed, or the choice of the version `contest` was refitted."),
  retired: z.string().optional().describe("Why it can no longer serve. What it published stands until it is replaced."),
  gate: z.object({
    passed: z.boolean(),
    checks: z.array(z.object({ check: z.string(), passed: z.boolean(), detail: z.string() })),
    scores: z.record(z.string(), scores).describe("By target, on recent data that it was not fitted on."),
  }),
  importances: z.record(z.string(), z.number()),
});

const signal = z.object({
  version: z.string(),
  since: z.string(),
  until: z.string(),
  decayed: z.boolean(),
  drifted: z.boolean(),
  detail: z.string(),
});

const day = z.object({
  day: z.string(),
  version: z.string(),
  role: z.enum(["prod", "shadow"]),
  source: z.enum(["logged", "replayed"]),
  target: z.string(),
  metric,
  examples: z.number(),
  error: maybe,
  baseline_error: maybe,
  skill: maybe,
  bias: maybe,
  coverage: maybe,
  drift: maybe,
  drift_feature: z.string().nullable(),
});

export const modelView = z.object({
  predictor: z.string(),
  dataset: z.string(),
  version: z.string().nullable().describe("The one that serves."),
  notice: z.string().nullable(),
  too_thin: z.string().nullable().describe("Set where its counts are so rare that its error exceeds them."),
  data_through: z.string().nullable().describe("The end of the data that it was fitted on."),
  aliases: z.object({ dev: z.string().nullable(), staging: z.string().nullable(), prod: z.string().nullable() }),
  held: z.boolean().describe("After a rollback, the gate leaves prod alone."),
  training: z.boolean(),
  failure: z.string().nullable().describe("Why the last training failed."),
  versions: z.array(version).describe("Newest first."),
  moves: z.array(
    z.object({
      at: z.string(),
      alias: z.string(),
      from: z.string().nullable(),
      to: z.string(),
      by: z.string(),
      why: z.string(),
    }),
  ),
  live: z.object({
    widening: z.number().describe("Of `factors`, the one that is furthest from 1."),
    factors: z
      .record(z.string(), z.number())
      .describe("By target and first horizon: the factor on intervals that live coverage has called for."),
    signal: signal.nullable(),
    signals: z.array(signal),
    days: z.array(day).describe("Oldest first."),
  }),
});

export type ModelView = z.infer<typeof modelView>;

export interface ModelFilter {
  predictor?: string | undefined;
  dataset?: string | undefined;
  versions: number;
  /** Rows of live scores; a day has one for each target and version. */
  days: number;
}

async function viewModel(
  catalog: Table,
  aliases: Aliases,
  run: RunRecord | undefined,
  filter: ModelFilter,
): Promise<ModelView> {
  const { dataset, predictor, dev, staging, prod, held, factors = {} } = aliases;
  const [newest, moves, health, days] = await Promise.all([
    listVersions(catalog, aliases, filter.versions),
    listMoves(catalog, aliases, 3 * filter.versions),
    catalog.get<Health>(healthKey(aliases)),
    listDays(catalog, aliases, filter.days),
  ]);
  const [furthest] = Object.values(factors).sort((a, b) => Math.abs(Math.log(b)) - Math.abs(Math.log(a)));
  const serving = prod
    ? (newest.find((each) => each.version === prod) ?? (await findVersion(catalog, aliases, prod)))
    : undefined;
  return {
    predictor,
    dataset,
    version: prod,
    notice: serving?.notice ?? null,
    too_thin: serving ? thinDataWarning(serving.gate) : null,
    data_through: serving?.data.through ?? null,
    aliases: { dev, staging, prod },
    held,
    training: Boolean(run?.run && (predictor in run.taken || predictor in run.waiting)),
    failure: run?.failures[predictor]?.message ?? null,
    versions: serving && !newest.includes(serving) ? [...newest, serving] : newest,
    moves,
    live: {
      widening: furthest ?? 1,
      factors,
      signal: health?.signal ?? null,
      signals: health?.signals ?? [],
      days,
    },
  };
}

export async function viewModels(catalog: Table, filter: ModelFilter): Promise<ModelView[]> {
  const [all, runs] = await Promise.all([listAliases(catalog, filter.predictor), listRuns(catalog)]);
  const wanted = all.filter(({ dataset }) => !filter.dataset || dataset === filter.dataset);
  return Promise.all(
    wanted.map((aliases) =>
      viewModel(
        catalog,
        aliases,
        runs.find(({ dataset }) => dataset === aliases.dataset),
        filter,
      ),
    ),
  );
}
