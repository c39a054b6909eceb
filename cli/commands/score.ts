import { randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { InputError } from "../../core/errors.ts";
import { DATASET_NAME_RULE, datasetInKey, datasetName, isPassedOver } from "../../core/intake/file-names.ts";
import { DROP_ID } from "../../core/panel/catalog.ts";
import { type BatchRecord, batchKey, SCORE_FOLDER } from "../../core/predictors/fare/batch-records.ts";
import { openDuck, sqlText } from "../../core/stores/duck.ts";
import { downloadAll } from "../../core/stores/parquet.ts";
import type { Stores } from "../../core/stores/stores.ts";
import { fieldsOf } from "../../core/stores/table.ts";
import { openSessionForWork } from "../changed-settings.ts";
import { checkOutput, exportRows } from "../export.ts";
import { type StackOptions, withStackOptions } from "../stack.ts";
import { examples, figure, note, printJson } from "../terminal/output.ts";

interface Options extends StackOptions {
  out?: string;
  dataset?: string;
  json?: boolean;
}

function keyFor(path: string, asked: string | undefined): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw new InputError(`${path} is not a file.`);
  if (isPassedOver(basename(path)))
    throw new InputError(`Files named like ${basename(path)} are passed over. Rename it.`);
  const dataset = asked === undefined ? datasetInKey(resolve(path)) : datasetName(asked);
  if (asked !== undefined && !dataset) throw new InputError(`${DATASET_NAME_RULE}, which "${asked}" is not.`);
  return `${SCORE_FOLDER}${dataset ? `dataset=${dataset}/` : ""}${basename(path)}`;
}

async function scoreRemotely(stores: Stores, path: string, key: string): Promise<BatchRecord> {
  const id = randomUUID();
  const deadLetters = stores.queue("scoreDeadLetters");
  const failedBefore = await deadLetters.depth();
  await stores.drop.upload(key, path, { [DROP_ID]: id });
  for (let pause = 50; ; pause = Math.min(1.5 * pause, 1000)) {
    await sleep(pause);
    const record = await stores.catalog.get<BatchRecord>(batchKey(key));
    if (record?.upload.startsWith(id)) return fieldsOf(record);
    if ((await stores.drop.describe(key))?.metadata[DROP_ID] !== id) {
      throw new Error(`${key} was replaced before it had been scored. Run the command again.`);
    }
    if ((await deadLetters.depth()) > failedBefore) {
      throw new Error("Scoring kept failing. See `streetcast logs score`; `streetcast redrive` tries it again.");
    }
  }
}

async function run(path: string, options: Options): Promise<void> {
  const { out, json } = options;
  const key = keyFor(path, options.dataset);
  checkOutput(out);
  if (out && resolve(out) === resolve(path))
    throw new InputError("--out names the file to score. Give it another name.");
  const { stores } = await openSessionForWork(options);
  note(`Scoring ${key}`);
  const { upload: _, ...batch } = await scoreRemotely(stores, path, key);
  if (batch.state === "refused") throw new InputError(batch.message);
  if (batch.state === "waiting")
    throw new InputError(`${batch.message} ${key} waits, and will be scored into the lake then.`);

  await using duck = await openDuck();
  const [copy] = await downloadAll(stores.lake, duck, [batch.output!]);
  const rows = `read_parquet(${sqlText(copy!)}, hive_partitioning = false)`;
  if (out || !json) await exportRows(duck, `FROM ${rows}`, out);
  const reasons = await duck.all<{ reason: string; rows: number }>(
    `SELECT reason, count(*) AS rows FROM ${rows} WHERE reason IS NOT NULL GROUP BY reason ORDER BY rows DESC, reason`,
  );
  if (json)
    return printJson({
      ...batch,
      not_scored: Object.fromEntries(reasons.map((each) => [each.reason, each.rows])),
      out,
    });
  note(
    `Scored ${figure(batch.rows_scored)} of ${figure(batch.rows)} rows with ${batch.dataset} ${batch.model_version}: ${out ?? batch.output}`,
  );
  for (const each of reasons) note(`Not scored, ${each.reason}: ${figure(each.rows)}`);
  if (batch.message) note(batch.message);
}

export function register(program: Command): void {
  const command = program
    .command("score")
    .description("Predict the fare of every trip in a file")
    .argument("<file>", "trips, in any format that `check` reads")
    .option("--out <file>", "a .parquet, .csv or .jsonl file, in place of CSV on standard output")
    .option("--dataset <name>", "the data set whose model scores it")
    .option("--json", "print one JSON document about the batch, and not its rows")
    .addHelpText("after", examples("score bookings.csv --out fares.csv", "score trips.parquet --dataset green --json"));
  withStackOptions(command).action(run);
}
