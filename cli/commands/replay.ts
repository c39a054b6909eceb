import { type Command, InvalidArgumentError, Option } from "commander";
import { openSessionForWork } from "../changed-settings.ts";
import { ORDERS, type ReplayOptions, replayFile } from "../replay-file.ts";
import { type StackOptions, withStackOptions } from "../stack.ts";
import { localTime, wholeNumber } from "../terminal/arguments.ts";
import { examples, figure, print, printJson } from "../terminal/output.ts";

function speedOf(text: string): number {
  const speed = text === "max" ? Infinity : Number(text);
  if (!(speed > 0)) throw new InvalidArgumentError('Give a number above zero, or "max".');
  return speed;
}

async function run(path: string, options: StackOptions & ReplayOptions & { json?: boolean }): Promise<void> {
  const replayed = await replayFile(await openSessionForWork(options), path, options);
  const { sent, kind, dataset, stream, first, last } = replayed;
  if (options.json) printJson(replayed);
  else print(`Sent ${figure(sent)} ${kind} of ${dataset} to ${stream}${first ? `, from ${first} to ${last}` : ""}.`);
}

export function register(program: Command): void {
  withStackOptions(program.command("replay"))
    .description("Send a file's readings or trips to Kinesis, in time order")
    .argument("<file>")
    .option("--speed <n>", 'how many times faster than life; "max" is unpaced', speedOf, 300)
    .addOption(
      new Option("--order <time>", "which of a trip's times it is sent at; a fleet reports at drop-off")
        .choices(ORDERS)
        .default("pickup"),
    )
    .option("--from <time>", "begin at this local time", localTime)
    .option("--limit <n>", "send no more than this many", wholeNumber)
    .option("--dataset <name>", "the data set that they belong to")
    .option("--json", "print one JSON document")
    .addHelpText(
      "after",
      examples(
        "replay readings.csv --from 2012-06-27 --speed 600",
        "replay green_tripdata_2024-03.parquet --speed max",
        "replay green_tripdata_2024-03.parquet --order dropoff",
      ),
    )
    .action(run);
}
