import type { ModelView } from "../../core/api/views/models.ts";
import { ALIASES, type Move } from "../../core/registry/aliases.ts";
import type { VersionRecord } from "../../core/registry/versions.ts";
import { describeScores } from "./models.ts";
import { figure, table } from "./output.ts";
import { describeEnsemble, scoresTable } from "./scores.ts";

export function versionsTable(models: ModelView[]): string {
  const rows = models.flatMap(({ predictor, dataset, aliases, held, versions }) =>
    versions.map((each) => [
      predictor,
      dataset,
      each.version,
      ALIASES.filter((alias) => aliases[alias] === each.version)
        .map((alias) => (alias === "prod" && held ? "prod (held)" : alias))
        .join(", "),
      each.retired ? "retired" : each.notice ? "baseline" : each.gate.passed ? "passed" : "refused",
      each.data.through?.slice(0, 16),
      describeScores(each),
    ]),
  );
  return rows.length === 0
    ? "No models yet."
    : table(["predictor", "data set", "version", "aliases", "gate", "fitted up to", "error (baseline)"], rows);
}

const IMPORTANCES_SHOWN = 8;

export function describeVersion(record: VersionRecord, moves: Move[]): string {
  const { predictor, dataset, version, data, gate, target_models: targetModels, importances } = record;
  const scores = Object.entries(gate.scores);
  const top = Object.entries(importances)
    .filter(([, share]) => share > 0)
    .slice(0, IMPORTANCES_SHOWN);
  const lastWindow = targetModels.map(({ name, chosen, windows }) => {
    const last = windows.at(-1)?.scores;
    return [name, describeEnsemble(chosen), figure(last?.mape, 1), figure(last?.wape, 1), figure(last?.rmse, 2)];
  });
  return [
    `${predictor} ${version} on ${dataset}, made ${record.created_at} by code ${record.code_version}`,
    `Fitted on ${figure(data.rows)} rows of ${figure(data.files)} files${data.through ? `, from ${data.first ?? "the stream"} up to ${data.through}` : ""}`,
    record.training && `A ${record.training.kind}, because ${record.training.why}`,
    record.retired && `It is retired: ${record.retired}.`,
    record.notice,
    targetModels.length > 0 &&
      `\n${table(["target model", "chosen", "last window: MAPE", "WAPE", "RMSE"], lastWindow)}`,
    scores.length > 0 && `\n${scoresTable(scores[0]![1].metric, scores)}`,
    gate.checks.length > 0 &&
      `\nThe gate ${gate.passed ? "passed" : "refused"} it:\n${gate.checks.map(({ passed, detail }) => `  ${passed ? "ok    " : "FAILED"} ${detail}`).join("\n")}`,
    top.length > 0 &&
      `\n${table(
        ["feature", "importance %"],
        top.map(([feature, share]) => [feature, figure(100 * share, 1)]),
      )}`,
    moves.length > 0 &&
      `\n${table(
        ["moved at", "alias", "from", "to", "by", "why"],
        moves.map(({ at, alias, from, to, by, why }) => [at.slice(0, 19), alias, from, to, by, why]),
      )}`,
  ]
    .filter(Boolean)
    .join("\n");
}
