import { join } from "node:path";
import type { Command } from "commander";
import type { FileView } from "../../core/api/views/files.ts";
import { InputError } from "../../core/errors.ts";
import { enabledPredictors } from "../../core/predictors/index.ts";
import { servedDatasets } from "../../core/registry/datasets.ts";
import { type SampleFiles, writeSampleFiles } from "../../core/sample/sample-files.ts";
import { homeFolder } from "../../localstack/home.ts";
import { dropFiles, followDrop } from "../drop-files.ts";
import { runCommand } from "../program.ts";
import { type Session, sessionOn } from "../session.ts";
import { startLocalStack } from "../stack.ts";
import { filesTable } from "../terminal/files.ts";
import { examples, note, print } from "../terminal/output.ts";
import { TOUR } from "../tour.ts";
import { uploadsFor } from "../uploads.ts";

/** How this copy is run: through npm from a clone, or by name once installed. */
const STREETCAST =
  process.env.npm_lifecycle_event && process.env.npm_package_name === "streetcast"
    ? "npm run -s streetcast --"
    : "streetcast";

const quoted = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);
const commandLine = (args: string[]): string => `${STREETCAST} ${args.map(quoted).join(" ")}`;

/** Runs the command that shows each predictor's answers, and gives the API paths that they came from. */
async function showPredictions(session: Session, files: FileView[]): Promise<string[]> {
  const paths: string[] = [];
  for (const { name } of enabledPredictors(session.settings)) {
    const dataset = (await servedDatasets(session, name)).find((served) =>
      files.some((file) => file.dataset === served.dataset),
    )?.dataset;
    const stop = TOUR[name];
    if (!dataset || !stop) continue;
    try {
      const { args, path } = await stop.visit(session, dataset);
      print(`\n== ${stop.title}\n$ ${commandLine([...args, "--dataset", dataset])}\n`);
      await runCommand([...args, "--dataset", dataset]);
      if (path) paths.push(`${path}${path.includes("?") ? "&" : "?"}dataset=${dataset}`);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      note(`${name}: ${error.message}`);
    }
  }
  return paths;
}

async function run(given: string[]): Promise<void> {
  // Before the stack starts, so that a mistyped name costs no time.
  let uploads = given.length > 0 ? uploadsFor(given, {}) : [];
  const session = sessionOn(await startLocalStack());
  let sample: SampleFiles | undefined;
  if (given.length === 0) {
    note("No files were given, so this uses generated sample data.");
    sample = await writeSampleFiles(join(homeFolder(), "sample"));
    uploads = uploadsFor(sample.all, {});
  }

  const { files } = await followDrop(session, await dropFiles(session, uploads));
  print(filesTable(files));
  if (sample) print("\nAll of this is generated sample data, not real trips or roads.");
  const [path = "/models"] = await showPredictions(session, files);

  const { apiUrl, dashboardUrl, resources } = session.stack;
  const token = await session.token();
  const readings =
    sample?.replay.readings ??
    uploads.find(({ key }) => files.some((file) => file.key === key && file.kind === "readings"))?.path;
  print(`\n== The stack is running\nDashboard:  ${dashboardUrl}#token=${encodeURIComponent(token)}`);
  print(`API:        curl -s -H ${quoted(`Authorization: Bearer ${token}`)} ${quoted(apiUrl + path)}`);
  if (readings && resources.trafficEvents) print(`Stream:     ${commandLine(["replay", readings])}`);
  print(`Your files: ${commandLine(["drop", "FILE...", "--wait"])}\nStop:       ${commandLine(["down"])}`);
}

export function register(program: Command): void {
  program
    .command("demo")
    .description("Start the local stack, drop files, wait for the models, and show their predictions")
    .argument("[file...]", "your own files; without any, generated sample data")
    .addHelpText("after", examples("demo", "demo green_tripdata_2024-*.parquet readings.csv"))
    .action(run);
}
