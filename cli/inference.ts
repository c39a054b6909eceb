import { createInterface } from "node:readline/promises";
import { IANAZone } from "luxon";
import { loadConfig, saveDatasets } from "../core/config/file.ts";
import { InputError } from "../core/errors.ts";
import { type Inference, type InferenceRequest, inferSettings } from "../core/inference/files.ts";
import type { Ambiguity } from "../core/intake/ambiguity.ts";
import { isPassedOver } from "../core/intake/file-names.ts";
import type { Settings } from "../core/settings/settings.ts";
import { describeFinding } from "./terminal/findings.ts";
import { note, printable } from "./terminal/output.ts";
import { checkedDataset } from "./uploads.ts";

async function askOnTerminal({ doubt, setting, choices }: Ambiguity, path: string): Promise<string> {
  using terminal = createInterface({ input: process.stdin, output: process.stderr });
  note([`\n${path}: ${doubt}`, ...choices.map((choice, at) => `  ${at + 1}. ${choice}`)].join("\n"));
  const wanted = choices.length > 0 ? `1 to ${choices.length}` : "such as Europe/Paris";
  // While it listens, Ctrl-C is a key like any other.
  terminal.once("SIGINT", () => process.emit("SIGINT"));
  const ended = new AbortController();
  terminal.once("close", () => ended.abort());
  for (;;) {
    const typed = await terminal.question(printable(`${setting} (${wanted}): `), ended).catch(() => {
      throw new InputError(`${doubt} No answer was given.`);
    });
    const answer = typed.trim();
    const chosen = choices.includes(answer) ? answer : choices[Number(answer) - 1];
    if (chosen ?? (choices.length === 0 && IANAZone.isValidZone(answer))) return chosen ?? answer;
  }
}

/** Works the files out beside the settings in force. What is ambiguous is asked, if there is a terminal to ask on. */
export function inferFiles(
  paths: string[],
  options: Pick<InferenceRequest, "dataset" | "timeZone" | "onlyUnknown">,
): Promise<Inference> {
  const { settings } = loadConfig({ mayBeMissing: true });
  const ask = process.stdin.isTTY && process.stderr.isTTY ? askOnTerminal : undefined;
  return inferSettings(paths, { ...options, settings, ask });
}

async function inferUnknown(paths: string[], dataset?: string): Promise<Inference> {
  const inference = await inferFiles(paths, { dataset, onlyUnknown: true });
  for (const finding of inference.datasets)
    note(
      `No settings describe the files of ${finding.dataset}, so they were worked out.\n${describeFinding(finding)}\n`,
    );
  return inference;
}

/** The settings in force, with what would read those of the files that they do not. Nothing is written. */
export async function settingsFor(paths: string[], dataset?: string): Promise<Settings> {
  // Nothing will be written, so a file that is named and missing is a mistake.
  loadConfig();
  const wanted = paths.filter((path) => !isPassedOver(path));
  const { settings, datasets, failures } = await inferUnknown(wanted, dataset && checkedDataset(dataset));
  if (failures[0]) throw failures[0].error;
  if (datasets.length > 0) note("Nothing was written. `streetcast init` keeps these settings.");
  return settings;
}

/** Writes the settings for files of unknown layout. One that cannot be worked out is left for the stack to refuse, unless all are. */
export async function configureFor(paths: string[]): Promise<void> {
  const { settings, datasets, failures } = await inferUnknown(paths);
  if (failures.length === paths.length) throw new InputError(failures.map(({ error }) => error.message).join("\n"));
  if (datasets.length > 0) note(`Wrote ${saveDatasets(settings.datasets)}. Edit it if a guess is wrong.`);
}
