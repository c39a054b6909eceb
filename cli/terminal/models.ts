import type { ModelView } from "../../core/api/views/models.ts";
import { BY_MONITORING } from "../../core/registry/aliases.ts";
import { figure, table } from "./output.ts";

type Version = ModelView["versions"][number];

/** Such as "trips 21.3 (24.0)": each target's error, with the baseline's. */
export function describeScores(version: Version | undefined): string {
  const scores = Object.entries(version?.gate.scores ?? {});
  const shown = scores.map(
    ([target, own]) => `${target} ${figure(own[own.metric], 2)} (${figure(own.baseline[own.metric], 2)})`,
  );
  return scores.length === 0 ? "-" : `${scores[0]![1].metric.toUpperCase()} ${shown.join(", ")}`;
}

const LIVE_DAYS = 7;

function liveTable(models: ModelView[]): string[] {
  const rows = models.flatMap(({ dataset, predictor, live }) => {
    const lastDays = [...new Set(live.days.map(({ day }) => day))].slice(-LIVE_DAYS);
    const recent = live.days.filter(({ day }) => lastDays.includes(day));
    return [...Map.groupBy(recent, ({ version, role, target }) => `${version} ${role} ${target}`).values()].map(
      (days) => {
        const mean = (field: "error" | "baseline_error" | "bias" | "coverage" | "skill"): number => {
          const known = days.filter((day) => day[field] !== null);
          return (
            known.reduce((sum, day) => sum + day[field]! * day.examples, 0) /
            known.reduce((sum, day) => sum + day.examples, 0)
          );
        };
        const { version, role, target, day } = days.at(-1)!;
        const figures = [
          figure(mean("error"), 2),
          figure(mean("baseline_error"), 2),
          figure(100 * mean("skill")),
          figure(mean("bias"), 1),
          figure(mean("coverage"), 1),
        ];
        return [`${predictor} ${target}`, dataset, role === "prod" ? version : `${version} (shadow)`, day, ...figures];
      },
    );
  });
  return rows.length === 0
    ? []
    : [
        "",
        table(
          [
            `live, last ${LIVE_DAYS} days`,
            "data set",
            "version",
            "to",
            "error",
            "baseline",
            "skill %",
            "bias %",
            "covered %",
          ],
          rows,
        ),
      ];
}

function remarksOn(model: ModelView): string[] {
  const { dataset, predictor, notice, too_thin, held, failure, aliases, live, moves } = model;
  const rolledBack = moves[0]?.by === BY_MONITORING ? moves[0] : undefined;
  const retired = model.versions.find(({ version }) => version === model.version)?.retired;
  const waits = aliases.staging && aliases.staging !== aliases.prod;
  return [
    retired && `${model.version} is retired: ${retired}. Its answers stand until a training replaces it.`,
    notice,
    too_thin,
    failure && `Its last training failed: ${failure}`,
    live.signal &&
      live.signal.detail !== rolledBack?.why &&
      `Since ${live.signal.since}, ${live.signal.version} has shown ${live.signal.decayed ? "decay" : "drift"}: ${live.signal.detail}.`,
    held && `prod is held after a rollback. \`streetcast models promote ${predictor}\` moves it on.`,
    rolledBack?.why,
    waits &&
      !held &&
      !rolledBack &&
      `${aliases.staging} waits in staging for \`streetcast models promote ${predictor}\`.`,
  ].flatMap((remark) => (remark ? [`${predictor} on ${dataset}: ${remark}`] : []));
}

export function modelsOverview(models: ModelView[]): string {
  if (models.length === 0) return "No models yet.";
  const rows = models.map((model) => [
    model.predictor,
    model.dataset,
    `${model.version ?? "-"}${model.training ? " (training)" : ""}`,
    model.data_through?.slice(0, 16),
    describeScores(model.versions.find(({ version }) => version === model.version)),
  ]);
  const remarks = models.flatMap(remarksOn);
  return [
    table(["predictor", "data set", "serving", "fitted up to", "error at the gate (baseline)"], rows),
    ...liveTable(models),
    ...(remarks.length > 0 ? ["", ...remarks] : []),
  ].join("\n");
}
