import type { Command } from "commander";
import { viewDatasets } from "../../core/api/views/datasets.ts";
import { viewFiles } from "../../core/api/views/files.ts";
import { viewModels } from "../../core/api/views/models.ts";
import { listFiles } from "../../core/panel/catalog.ts";
import { countFailedWork } from "../../core/pipeline/failed-work.ts";
import { listRuns } from "../../core/pipeline/runs.ts";
import { listBatches } from "../../core/predictors/fare/batch-records.ts";
import { openSession, type Session } from "../session.ts";
import { type StackOptions, withStackOptions } from "../stack.ts";
import { datasetsOverview } from "../terminal/datasets.ts";
import { describeWork } from "../terminal/failed-work.ts";
import { filesTable } from "../terminal/files.ts";
import { modelsOverview } from "../terminal/models.ts";
import { examples, print, printJson } from "../terminal/output.ts";
import { recordTable } from "../terminal/record.ts";

async function statusOf(session: Session) {
  const { stack, stores } = session;
  const { resources } = stack;
  return {
    stage: stack.stage,
    endpoint_url: stack.endpointUrl ?? null,
    api_url: stack.apiUrl,
    dashboard_url: stack.dashboardUrl,
    drop_bucket: resources.dropBucket,
    lake_bucket: resources.lakeBucket,
    streams: {
      traffic_events: resources.trafficEvents ?? null,
      traffic_predictions: resources.trafficPredictions ?? null,
      trip_events: resources.tripEvents ?? null,
    },
    tables: { catalog: resources.catalogTable, online: resources.onlineTable, predictions: resources.predictionsTable },
    workflow: resources.workflow,
    datasets: await viewDatasets(session),
    files: viewFiles(await listFiles(stores.catalog)),
    scoring: await listBatches(stores.catalog),
    models: await viewModels(stores.catalog, { versions: 3, days: 60 }),
    runs: (await listRuns(stores.catalog)).map(({ dataset, run, taken, waiting, failures }) => ({
      dataset,
      run,
      training: Object.keys(taken),
      waiting: Object.keys(waiting),
      failures,
    })),
    failed: await countFailedWork(stores, Boolean(resources.streamFailuresBucket)),
  };
}

export type Status = Awaited<ReturnType<typeof statusOf>>;

const FILES_SHOWN = 12;

function printStatus({
  api_url,
  dashboard_url,
  drop_bucket,
  datasets,
  files,
  scoring,
  models,
  runs,
  failed,
}: Status): void {
  print(`API        ${api_url}\nDashboard  ${dashboard_url}\nDrop at    s3://${drop_bucket}/\n`);
  if (datasets.length > 0) print(`${datasetsOverview(datasets)}\n`);
  for (const { dataset, record } of datasets) if (record) print(`${recordTable(dataset, record)}\n`);
  const newest = files.toSorted((a, b) => a.read_at.localeCompare(b.read_at)).slice(-FILES_SHOWN);
  print(files.length === 0 ? "No files yet. Add some with `streetcast drop`.\n" : `${filesTable(newest)}\n`);
  if (files.length > newest.length)
    print(`${files.length - newest.length} earlier files are left out; --json lists all.\n`);
  print(modelsOverview(models));
  const remarks = [
    ...files.flatMap(({ key, state, message, warnings }) => [
      ...(state !== "read" && state !== "duplicate" ? [message] : []),
      ...warnings.map((warning) => `${key}: ${warning}`),
    ]),
    ...scoring
      .filter(({ state }) => state !== "scored")
      .map(({ key, state, message }) => `${key} is ${state}. ${message ?? ""}`),
    ...runs
      .filter(({ run }) => run)
      .map(({ dataset, training, waiting }) => {
        const suited = datasets.find((each) => each.dataset === dataset)?.predictors ?? [];
        const names = suited
          .map(({ predictor }) => predictor)
          .filter((name) => [...training, ...waiting].includes(name));
        return `Training on ${dataset}${names.length > 0 ? `: ${names.join(", ")}` : ""}.`;
      }),
    ...datasets.flatMap(({ dataset, predictors }) =>
      predictors.flatMap(({ too_little }) => (too_little ? `${dataset}: ${too_little}` : [])),
    ),
    ...runs.flatMap(({ dataset, failures }) =>
      Object.entries(failures)
        .filter(([name]) => !models.some((model) => model.dataset === dataset && model.predictor === name))
        .map(([name, { message }]) => `Training ${name} on ${dataset} failed: ${message}`),
    ),
    ...(describeWork(failed)
      ? [`Failed for good: ${describeWork(failed)}. \`streetcast redrive\` sends them through again.`]
      : []),
  ];
  if (remarks.length > 0) print(`\n${remarks.join("\n")}`);
}

export function register(program: Command): void {
  withStackOptions(program.command("status"))
    .description(
      "Show the stack's addresses, its data sets' watermarks, its files, its models and anything that has failed",
    )
    .option("--json", "print one JSON document")
    .addHelpText("after", examples("status", "status --json"))
    .action(async (options: StackOptions & { json?: boolean }) =>
      (options.json ? printJson : printStatus)(await statusOf(await openSession(options))),
    );
}
