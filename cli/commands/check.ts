import { join } from "node:path";
import { type Command, Option } from "commander";
import { loadSettings } from "../../core/config/file.ts";
import { InputError } from "../../core/errors.ts";
import { review } from "../../core/inference/review.ts";
import { DATASET_NAME_RULE, datasetName } from "../../core/intake/file-names.ts";
import { type ReadOptions, readFile } from "../../core/intake/read-file.ts";
import { shownColumns } from "../../core/intake/shown-columns.ts";
import type { FileKind, FileSummary } from "../../core/intake/tables.ts";
import { type Duck, openDuck, sqlText } from "../../core/stores/duck.ts";
import { exportRows } from "../export.ts";
import { examples, figure, note, print, printJson, table } from "../terminal/output.ts";

interface Flags {
  json?: boolean;
  rows?: boolean;
  setAside?: boolean;
  dataset?: string;
  zones?: string;
  shapes?: string;
}

export function register(program: Command): void {
  program
    .command("check")
    .description("Read a file as the pipeline would, with no stack")
    .argument("<file>")
    .addOption(new Option("--json", "print the report as JSON").conflicts(["rows", "setAside"]))
    .addOption(new Option("--rows", "print the kept rows as CSV").conflicts("setAside"))
    .option("--set-aside", "print the rows that were set aside, with their reasons, as CSV")
    .option("--dataset <name>", "read it as a file of this data set")
    .option("--zones <file>", "a zone table to use in place of TLC's")
    .option("--shapes <file>", "zone shapes, for trips that have only coordinates")
    .addHelpText(
      "after",
      examples(
        "check green_tripdata_2024-01.parquet",
        "check export.xlsx --rows > clean.csv",
        "check yellow_tripdata_2015-01.csv --shapes taxi_zones.zip",
      ),
    )
    .action(check);
}

async function check(file: string, flags: Flags): Promise<void> {
  const dataset = flags.dataset === undefined ? undefined : datasetName(flags.dataset);
  if (flags.dataset !== undefined && !dataset) throw new InputError(`--dataset: ${DATASET_NAME_RULE}.`);
  const options = { key: file, settings: loadSettings(), dataset, review };
  await using duck = await openDuck();
  const zones = await readReference(duck, "zones", flags.zones, options);
  const shapes = await readReference(duck, "shapes", flags.shapes, options);
  const summary = await readFile(duck, file, { ...options, zones: async () => zones, shapes: async () => shapes });
  if (flags.json) return printJson(summary);
  if (flags.rows) await exportRows(duck, `SELECT ${shownColumns(summary.kind).join(", ")} FROM kept`, undefined);
  else if (flags.setAside) await exportRows(duck, "FROM set_aside ORDER BY source_row", undefined);
  else printReport(file, summary);
  if ((flags.rows || flags.setAside) && summary.rows_kept < summary.rows_read) {
    const reasons = Object.entries(summary.set_aside).map(([reason, rows]) => `${figure(rows)} ${reason}`);
    note(`Set aside: ${reasons.join(", ")}.`);
  }
  for (const warning of summary.warnings) note(`warning: ${warning}`);
}

async function readReference(
  duck: Duck,
  kind: FileKind,
  file: string | undefined,
  options: ReadOptions,
): Promise<string | undefined> {
  if (file === undefined) return undefined;
  const found = await readFile(duck, file, { ...options, key: file });
  if (found.kind !== kind) throw new InputError(`--${kind}: ${file} holds ${found.kind}, not ${kind}.`);
  const path = join(duck.folder, `${kind}.parquet`);
  await duck.run(`COPY kept TO ${sqlText(path)}`);
  return path;
}

function printReport(file: string, summary: FileSummary): void {
  print(`${file}: ${summary.kind}, data set ${summary.dataset}`);
  if (summary.first) print(`${summary.first} to ${summary.last} (${summary.time_zone})`);
  const reasons = Object.entries(summary.set_aside).map(([reason, rows]) => [`set aside: ${reason}`, figure(rows)]);
  print(
    `\n${table(["", "rows"], [["read", figure(summary.rows_read)], ["kept", figure(summary.rows_kept)], ...reasons])}`,
  );
}
