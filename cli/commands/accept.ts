import type { Command } from "commander";
import { viewHold } from "../../core/api/views/held.ts";
import { InputError, NotFoundError } from "../../core/errors.ts";
import { holdsIn } from "../../core/panel/checks/standing.ts";
import { type Dataset, listDatasets } from "../../core/panel/datasets.ts";
import { readPanel } from "../../core/panel/manifest.ts";
import { acceptHeld } from "../../core/pipeline/accept.ts";
import { openSessionForWork } from "../changed-settings.ts";
import type { Session } from "../session.ts";
import { type StackOptions, withStackOptions } from "../stack.ts";
import { localTime } from "../terminal/arguments.ts";
import { describeHeld } from "../terminal/datasets.ts";
import { examples, print, printJson } from "../terminal/output.ts";
import { reportFailures, waitForTraining } from "../waiting.ts";

type Options = StackOptions & { from?: number; to?: number; wait?: boolean; json?: boolean };

const heldIn = async ({ stores, settings }: Session, dataset: string): Promise<ReturnType<typeof holdsIn>> =>
  holdsIn(await readPanel(stores.lake, dataset), settings);

/** The one that was named, or else the only one that has anything held. */
async function choose(session: Session, name: string | undefined): Promise<Dataset | undefined> {
  const all = await listDatasets(session.stores.catalog);
  const namesOf = (some: Dataset[]): string => some.map(({ dataset }) => dataset).join(", ") || "none";
  if (name) {
    const named = all.find(({ dataset }) => dataset === name);
    if (!named) throw new NotFoundError(`There is no data set "${name}". The data sets are: ${namesOf(all)}.`);
    return named;
  }
  const holding: Dataset[] = [];
  for (const each of all) if ((await heldIn(session, each.dataset)).length > 0) holding.push(each);
  if (holding.length > 1) throw new InputError(`Several data sets have held spans. Name one of: ${namesOf(holding)}.`);
  return holding[0];
}

async function run(name: string | undefined, options: Options): Promise<void> {
  const { from = -Infinity, to = Infinity } = options;
  if (from >= to) throw new InputError("--from must be before --to, which is not included.");
  const session = await openSessionForWork(options);
  const chosen = await choose(session, name);
  const started = Date.now();
  const accepted = chosen ? (await acceptHeld(chosen, { from, to }, session)).map(viewHold) : [];
  const dataset = chosen?.dataset ?? null;
  if (options.wait && accepted.length > 0) reportFailures(await waitForTraining(session, [dataset!], started));
  const held = dataset ? (await heldIn(session, dataset)).map(viewHold) : [];
  if (options.json) return printJson({ dataset, accepted, held });
  if (accepted.length === 0) print(held.length > 0 ? "Nothing is held in that time." : "Nothing is held.");
  for (const span of accepted) print(`${dataset}: accepted ${describeHeld(span)}`);
  for (const span of held) print(`${dataset}: still held ${describeHeld(span)}`);
}

export function register(program: Command): void {
  withStackOptions(program.command("accept"))
    .description("Let in the spans that the data checks held, and train on them")
    .argument("[dataset]", "by default, the only one that has held spans")
    .option("--from <time>", "only the held days from this local time on", localTime)
    .option("--to <time>", "only the held days before this local time", localTime)
    .option("--wait", "return when training and publishing have ended")
    .option("--json", "print one JSON document")
    .addHelpText("after", examples("accept", "accept green --from 2024-02-27 --to 2024-03-01"))
    .action(run);
}
