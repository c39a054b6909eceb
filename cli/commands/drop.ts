import type { Command } from "commander";
import { openSessionForWork } from "../changed-settings.ts";
import { dropFiles, followDrop } from "../drop-files.ts";
import { type StackOptions, withStackOptions } from "../stack.ts";
import { filesTable } from "../terminal/files.ts";
import { examples, print, printJson } from "../terminal/output.ts";
import { type KeyOptions, uploadsFor } from "../uploads.ts";

async function run(
  paths: string[],
  options: StackOptions & KeyOptions & { wait?: boolean; json?: boolean },
): Promise<void> {
  const uploads = uploadsFor(paths, options);
  const session = await openSessionForWork(options);
  const drop = await dropFiles(session, uploads);
  const outcome = options.wait ? await followDrop(session, drop) : undefined;
  const bucket = session.stack.resources.dropBucket;
  if (options.json) printJson({ drop_bucket: bucket, keys: drop.keys, ...outcome });
  else if (outcome?.files.length) print(filesTable(outcome.files));
  else for (const key of drop.keys) print(`s3://${bucket}/${key}`);
}

export function register(program: Command): void {
  withStackOptions(program.command("drop"))
    .description("Upload files, or folders of them, to the drop bucket. A file replaces an earlier one of its name")
    .argument("<file...>")
    .option("--wait", "return when they are read, and the training and publishing that they caused have ended")
    .option("--dataset <name>", "the data set that they belong to, where their layout should not decide")
    .option("--prefix <folder>", "a folder of the bucket to put them in")
    .option("--json", "print one JSON document")
    .addHelpText("after", examples("drop green_tripdata_2024-*.parquet --wait", "drop feed/ --dataset depot"))
    .action(run);
}
