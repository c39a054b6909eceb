import { type Command, InvalidArgumentError } from "commander";
import { IANAZone } from "luxon";
import { saveDatasets } from "../../core/config/file.ts";
import { InputError } from "../../core/errors.ts";
import type { DatasetFinding, Inference } from "../../core/inference/files.ts";
import { stepInWords } from "../../core/inference/times.ts";
import { datasetInKey } from "../../core/intake/file-names.ts";
import { findLayout } from "../../core/intake/layout.ts";
import { lakeOfFiles } from "../../core/local/files.ts";
import { type Preview, preview } from "../../core/local/preview.ts";
import type { Settings } from "../../core/settings/settings.ts";
import { MINUTE } from "../../core/time/clock.ts";
import { idleStreamsAdvice } from "../../lib/cost/streams.ts";
import { inferFiles } from "../inference.ts";
import { byLayout, describeFinding, indented } from "../terminal/findings.ts";
import { type Cell, counted, examples, figure, note, print, printJson, table } from "../terminal/output.ts";
import { checkedDataset, localPaths, shortPath } from "../uploads.ts";

interface Flags {
  dataset?: string;
  timeZone?: string;
  json?: boolean;
}

function timeZoneName(given: string): string {
  if (IANAZone.isValidZone(given)) return given;
  throw new InvalidArgumentError('Give a name such as "Europe/Paris".');
}

/** Reads the files as a stack would, with only their own data sets' mappings: another's may fit them as well. */
async function readAll(paths: string[], { settings, datasets, needShapes }: Inference): Promise<Map<string, Preview>> {
  const own = Object.entries(settings.datasets).filter(([name]) => datasets.some(({ dataset }) => dataset === name));
  const narrowed = { ...settings, datasets: Object.fromEntries(own) };
  const placed = paths.filter((path) => !needShapes.includes(path));
  await using local = await lakeOfFiles(placed, narrowed);
  const previews = new Map<string, Preview>();
  for (const { dataset } of datasets.filter((each) => local.files.some((file) => file.dataset === each.dataset)))
    previews.set(dataset, await preview(local, dataset, narrowed));
  return previews;
}

function describePreview({ tables }: DatasetFinding, { first, last, places, step_minutes, ...found }: Preview): string {
  const samples = byLayout(tables).flatMap(([layout]) => {
    const rows = found.files.find(({ key }) => key === layout!.path)?.rows ?? [];
    const head = Object.keys(rows[0] ?? {}).filter((column) => rows.some((row) => row[column] !== null));
    return rows.length > 0
      ? [
          table(
            head,
            rows.map((row) => head.map((column) => row[column] as Cell)),
          ),
          "",
        ]
      : [];
  });
  const sum = (of: (file: Preview["files"][number]) => number): number =>
    found.files.reduce((all, file) => all + of(file), 0);
  const reasons = new Set(found.files.flatMap(({ set_aside }) => Object.keys(set_aside)));
  const aside = [...reasons].map((reason) => `${figure(sum(({ set_aside }) => set_aside[reason] ?? 0))} ${reason}`);
  const { kind, roles } = tables[0]!;
  const step = step_minutes && step_minutes > 15 ? `, in steps of ${stepInWords(step_minutes * MINUTE)}` : "";
  const ready = found.predictors.flatMap(({ name, waits, baseline_only }) =>
    waits ? [] : baseline_only ? `${name} (its baseline, until there is enough data for a model)` : name,
  );
  return [
    ...samples,
    ...(roles.fields.distance
      ? ["Distances are shown in miles."]
      : kind === "readings"
        ? ["Speeds are shown in mph."]
        : []),
    `${counted(
      sum(({ rows_kept }) => rows_kept),
      "row",
    )} of ${counted(places, kind === "readings" ? "sensor" : "place")}, from ${first} to ${last}${step}.`,
    ...(aside.length > 0 ? [`Set aside: ${aside.join(", ")}.`] : []),
    `Predictors that will run: ${ready.join(", ") || "none yet"}.`,
    ...found.predictors.flatMap(({ waits }) => waits ?? []),
  ].join("\n");
}

/** Two data sets may have the same columns, and then only a folder or a flag tells their files apart. */
function sharedColumns({ dataset, tables }: DatasetFinding, settings: Settings): string[] {
  const others = tables.map(({ path, header }) => findLayout(header, settings, datasetInKey(path))?.dataset ?? dataset);
  return [...new Set(others)]
    .filter((other) => other !== dataset)
    .map(
      (other) =>
        `The data set ${other} has the same columns. Give --dataset ${dataset} with these files, or keep them in a folder called dataset=${dataset}.`,
    );
}

async function init(given: string[], flags: Flags): Promise<void> {
  const paths = localPaths(given);
  const inference = await inferFiles(paths, { ...flags, dataset: flags.dataset && checkedDataset(flags.dataset) });
  const { settings, datasets, needShapes, failures } = inference;
  if (failures.length > 0)
    throw new InputError(`${failures.map(({ error }) => error.message).join("\n")}\nNothing was written.`);
  const previews = await readAll(paths, inference);
  const config = saveDatasets(settings.datasets);
  const warnings = [
    ...[...previews.values()].flatMap(({ files }) =>
      files.flatMap(({ key, warnings }) => warnings.map((text) => `${key}: ${text}`)),
    ),
    ...datasets.flatMap((finding) => sharedColumns(finding, settings)),
    ...needShapes.map(
      (path) =>
        `${path}: its trips have coordinates and no zones. Give the zones' shapes as well, such as TLC's taxi_zones.zip.`,
    ),
  ];
  if (flags.json) {
    const described = datasets.map(({ dataset, tables, evidence }) => ({
      ...{ dataset, kind: tables[0]!.kind, settings: settings.datasets[dataset] ?? {} },
      evidence: [...new Set(tables.flatMap((each) => each.evidence)), ...evidence],
      ...previews.get(dataset),
    }));
    printJson({ config, datasets: described, warnings });
  } else {
    for (const finding of datasets) {
      const read = previews.get(finding.dataset);
      print(`${describeFinding(finding)}\n${read ? `\n${indented(describePreview(finding, read))}\n` : ""}`);
    }
    const others = paths.filter((path) => !datasets.some(({ tables }) => tables.some((each) => each.path === path)));
    for (const path of others) print(`${path} needs no settings.`);
    print(
      `The settings are in ${shortPath(config)}. Run \`streetcast demo\` on the files, or \`up\` or \`deploy\` and then \`drop\`.`,
    );
    for (const warning of warnings) note(`warning: ${warning}`);
  }
  const advice = idleStreamsAdvice(settings);
  if (advice) note(`\nStreams that nobody uses are most of an idle stack's cost. ${advice}`);
}

export function register(program: Command): void {
  program
    .command("init")
    .description("Work out what files hold, and write the settings that read them")
    .argument("<file...>", "files, or folders of them; no stack is needed")
    .option("--dataset <name>", "the data set that they belong to; by default it is named after them")
    .option(
      "--time-zone <zone>",
      "the city's, such as Europe/Paris; one that the data set has already stands",
      timeZoneName,
    )
    .option("--json", "print one JSON document")
    .addHelpText("after", examples("init JC-2019*.zip", "init counters.csv --dataset lyon --time-zone Europe/Paris"))
    .action(init);
}
