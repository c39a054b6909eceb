import type { Command } from "commander";
import { type FeatureOverview, overviewOf } from "../../core/api/views/features.ts";
import { InputError, NotFoundError } from "../../core/errors.ts";
import { listDatasets } from "../../core/panel/datasets.ts";
import { trainingSetSql } from "../../core/panel/feature-store/windows.ts";
import { updatePanel, withHistory } from "../../core/panel/update.ts";
import { enabledPredictors } from "../../core/predictors/index.ts";
import type { Services } from "../../core/registry/services.ts";
import { DAY, parseLocal, type Span } from "../../core/time/clock.ts";
import { checkOutput, exportRows } from "../export.ts";
import { openSession } from "../session.ts";
import { type StackOptions, withStackOptions } from "../stack.ts";
import { examples, figure, note, print, printJson, table } from "../terminal/output.ts";

interface Options extends StackOptions {
  dataset?: string;
  json?: boolean;
  from?: string;
  to?: string;
  out?: string;
}

/** The one that was asked for, or else the configured one, or else the largest with trips. */
async function datasetOf({ stores, settings }: Services, asked: string | undefined): Promise<string | undefined> {
  const datasets = await listDatasets(stores.catalog);
  const names = datasets.filter(({ kinds }) => kinds.includes("trips")).map(({ dataset }) => dataset);
  if (asked && !names.includes(asked)) {
    throw new NotFoundError(`No data set named "${asked}" has trips. Those that have: ${names.join(", ") || "none"}.`);
  }
  return (
    asked ??
    names.find((name) => name === settings.dataset) ??
    names.find((name) => !name.startsWith("sample")) ??
    names[0]
  );
}

function printFeatures(features: FeatureOverview[]): void {
  for (const [name, own] of Map.groupBy(features, (feature) => feature.table)) {
    const { window_minutes, step_minutes, offline, online } = own[0]!;
    const fromFiles = online.files_through && `files from ${online.files_from} to ${online.files_through}`;
    const fromStream = online.newest_streamed_pickup && `streamed trips to ${online.newest_streamed_pickup}`;
    print(`${name}: windows of ${window_minutes} minutes, every ${step_minutes}`);
    print(
      `offline: ${offline.rows > 0 ? `${figure(offline.rows)} windows to ${offline.newest_window}, in ${offline.folder}` : "empty"}`,
    );
    print(`online:  ${[fromFiles, fromStream].filter(Boolean).join("; ") || "empty"}`);
    const usedBy = ({ models }: FeatureOverview): string =>
      models.map(({ predictor, version, aliases }) => `${predictor} ${version} (${aliases[0]})`).join(", ") || "-";
    print(
      `${table(
        ["feature", "type", "used by", "description"],
        own.map((each) => [each.name, each.type, usedBy(each), each.description]),
      )}\n`,
    );
  }
}

async function list(options: Options): Promise<void> {
  const session = await openSession(options);
  const dataset = await datasetOf(session, options.dataset);
  if (!dataset) note("No trips have been read yet, so the stores are empty.");
  const predictors = enabledPredictors(session.settings).map(({ name }) => name);
  const features = await overviewOf(session.stores, dataset ?? "", predictors);
  if (options.json) printJson({ dataset: dataset ?? null, features });
  else printFeatures(features);
}

function spanOf({ from, to }: Options): Span {
  const timeOf = (flag: string, text = ""): number => {
    const time = parseLocal(text);
    if (Number.isNaN(time)) throw new InputError(`Give ${flag} as a local time: YYYY-MM-DD or "YYYY-MM-DD HH:MM".`);
    return time;
  };
  const span = { from: timeOf("--from", from), to: timeOf("--to", to) + (to!.includes(":") ? 0 : DAY) };
  if (span.to <= span.from) throw new InputError(`--to ${to} lies before --from ${from}.`);
  return span;
}

async function exportTrainingSet(options: Options): Promise<void> {
  const { out, json } = options;
  const span = spanOf(options);
  checkOutput(out);
  if (json && !out) throw new InputError("With --json, give --out too: the rows cannot share standard output with it.");
  const session = await openSession(options);
  const dataset = await datasetOf(session, options.dataset);
  if (!dataset) throw new NotFoundError("No trips have been read yet. Drop a file of them first.");
  await updatePanel(dataset, session);
  const rows = await withHistory(session, dataset, async (history) => {
    await history.duck.run(`CREATE TABLE training_set AS ${await trainingSetSql(history, span)}`);
    await exportRows(history.duck, "FROM training_set", out);
    return (await history.duck.all<{ rows: number }>("SELECT count(*) AS rows FROM training_set"))[0]!.rows;
  });
  if (json) printJson({ dataset, rows, out });
  else note(`${figure(rows)} trips of ${dataset}${out ? ` are in ${out}` : ""}.`);
}

export function register(program: Command): void {
  const command = program
    .command("features")
    .description("List the feature store's features, or export a training set")
    .argument("[action]", "list or export", "list")
    .option("--from <time>", "export: the first day or moment, in local time")
    .option("--to <time>", "export: the last day, or the moment to stop before")
    .option("--out <file>", "export: a .parquet, .csv or .jsonl file, in place of CSV on standard output")
    .option("--dataset <name>", "the data set, where there are several")
    .option("--json", "print one JSON document")
    .addHelpText(
      "after",
      examples("features", "features export --from 2024-01-01 --to 2024-01-31 --out january.parquet"),
    );
  withStackOptions(command).action((action: string, options: Options) => {
    if (action !== "list" && action !== "export")
      throw new InputError(`features can list or export, but not "${action}".`);
    return action === "export" || options.from || options.to || options.out
      ? exportTrainingSet(options)
      : list(options);
  });
}
