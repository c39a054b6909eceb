import { join } from "node:path";
import type { Command } from "commander";
import type { FileView } from "../../core/api/views/files.ts";
import { InputError } from "../../core/errors.ts";
import { readProgress } from "../../core/pipeline/progress.ts";
import { enabledPredictors } from "../../core/predictors/index.ts";
import { servedDatasets } from "../../core/registry/datasets.ts";
import { writeSampleFiles } from "../../core/sample/sample-files.ts";
import { homeFolder, makeHome } from "../../localstack/home.ts";
import { dropFiles, followDrop } from "../drop-files.ts";
import { configureFor } from "../inference.ts";
import { runCommand } from "../program.ts";
import { type Session, sessionOn } from "../session.ts";
import { startLocalStack } from "../stack.ts";
import { filesTable } from "../terminal/files.ts";
import { examples, note, print } from "../terminal/output.ts";
import { TOUR } from "../tour.ts";
import { shortPath, uploadsFor } from "../uploads.ts";

/** How this copy is run: through npm from a clone, or by name once installed. */
const STREETCAST =
  process.env.npm_lifecycle_event && process.env.npm_package_name === "streetcast"
    ? "npm run -s streetcast --"
    : "streetcast";

const quoted = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);
const commandLine = (args: string[]): string => `${STREETCAST} ${args.map(quoted).join(" ")}`;

/** The first data set of these files in which the predictor has published. */
async function answeringDataset(session: Session, name: string, files: FileView[]): Promise<string | undefined> {
  const dataset = (await servedDatasets(session, name)).find((served) =>
    files.some((file) => file.dataset === served.dataset),
  )?.dataset;
  return dataset && (await readProgress(session.stores.catalog, dataset, name)).published ? dataset : undefined;
}

/** Runs the command that shows a predictor's answers, and gives the API path that they came from. */
async function showAnswers(
  session: Session,
  name: string,
  dataset: string,
  qualifier = "",
): Promise<string | undefined> {
  try {
    const { title, args, path } = await TOUR[name]!.visit(session, dataset);
    print(`\n== ${title}${qualifier}\n$ ${commandLine([...args, "--dataset", dataset])}\n`);
    await runCommand([...args, "--dataset", dataset]);
    return path && `${path}${path.includes("?") ? "&" : "?"}dataset=${dataset}`;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    note(`${name}: ${error.message}`);
    return undefined;
  }
}

const touredBy = ({ settings }: Session): string[] =>
  enabledPredictors(settings).flatMap(({ name }) => (name in TOUR ? name : []));

/** Gives a function to call while the models are fitted. It shows each baseline's answers once, as they come. */
function firstAnswers(session: Session, dashboard: string): (files: FileView[]) => Promise<void> {
  const waiting = new Set(touredBy(session).filter((name) => !TOUR[name]!.needsTraining));
  let linked = false;
  return async (files) => {
    for (const name of waiting) {
      const dataset = await answeringDataset(session, name, files);
      if (!dataset) continue;
      waiting.delete(name);
      if (!linked) print(`\nThe first answers are in, and the models are being fitted.\nDashboard:  ${dashboard}`);
      linked = true;
      await showAnswers(session, name, dataset, ", for now");
    }
  };
}

async function run(given: string[]): Promise<void> {
  // Before the stack starts, so that a mistyped name costs no time.
  let uploads = given.length > 0 ? uploadsFor(given, {}) : [];
  if (given.length > 0) await configureFor(uploads.map(({ path }) => shortPath(path)));
  makeHome();
  const [stack, sample] = await Promise.all([
    startLocalStack(),
    given.length === 0 ? writeSampleFiles(join(homeFolder(), "sample")) : undefined,
  ]);
  const session = sessionOn(stack);
  if (sample) {
    note("No files were given, so this uses generated sample data.");
    uploads = uploadsFor(sample.all, {});
  }

  const { apiUrl, dashboardUrl, resources } = session.stack;
  const token = await session.token();
  const dashboard = `${dashboardUrl}#token=${encodeURIComponent(token)}`;
  const { files } = await followDrop(session, await dropFiles(session, uploads), firstAnswers(session, dashboard));
  print(`\n${filesTable(files)}`);
  if (sample) print("\nAll of this is generated sample data, not real trips or roads.");
  const paths: (string | undefined)[] = [];
  for (const name of touredBy(session)) {
    const dataset = await answeringDataset(session, name, files);
    if (dataset) paths.push(await showAnswers(session, name, dataset));
  }

  const path = paths.find(Boolean) ?? "/models";
  const readings =
    sample?.replay.readings ??
    uploads.find(({ key }) => files.some((file) => file.key === key && file.kind === "readings"))?.path;
  print(`\n== The stack is running\nDashboard:  ${dashboard}`);
  print(`API:        curl -s -H ${quoted(`Authorization: Bearer ${token}`)} ${quoted(apiUrl + path)}`);
  if (readings && resources.trafficEvents) print(`Stream:     ${commandLine(["replay", readings])}`);
  print(`Your files: ${commandLine(["drop", "FILE...", "--wait"])}\nStop:       ${commandLine(["down"])}`);
}

export function register(program: Command): void {
  program
    .command("demo")
    .description("Start the local stack, drop files, and show the first answers and then the models'")
    .argument("[file...]", "your own files; without any, generated sample data")
    .addHelpText("after", examples("demo", "demo green_tripdata_2024-*.parquet readings.csv"))
    .action(run);
}
