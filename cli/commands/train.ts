import type { Command } from "commander";
import { InputError } from "../../core/errors.ts";
import { listDatasets } from "../../core/panel/datasets.ts";
import { readProgress } from "../../core/pipeline/progress.ts";
import { requestTraining } from "../../core/pipeline/runs.ts";
import { predictorsFor } from "../../core/predictors/index.ts";
import { byPreference } from "../../core/registry/datasets.ts";
import { openSessionForWork } from "../changed-settings.ts";
import { configuredPredictor } from "../predictors.ts";
import { type StackOptions, withStackOptions } from "../stack.ts";
import { examples, print, printJson } from "../terminal/output.ts";
import { reportFailures, waitForTraining } from "../waiting.ts";

async function run(
  name: string,
  options: StackOptions & { dataset?: string; full?: boolean; wait?: boolean; json?: boolean },
): Promise<void> {
  const predictor = configuredPredictor(name);
  const session = await openSessionForWork(options);
  const { stores, settings } = session;
  const able = (await listDatasets(stores.catalog)).filter(({ kinds }) =>
    predictorsFor(settings, kinds).includes(predictor),
  );
  const dataset = byPreference(able, settings).find(
    (each) => !options.dataset || each.dataset === options.dataset,
  )?.dataset;
  if (!dataset) {
    const others =
      able.length > 0
        ? `It can learn from: ${able.map((each) => each.dataset).join(", ")}.`
        : `Drop ${predictor.learnsFrom[0]} first.`;
    throw new InputError(
      `${name} has nothing to learn from${options.dataset ? ` in "${options.dataset}"` : ""}. ${others}`,
    );
  }

  const started = Date.now();
  await requestTraining(stores, dataset, [name], { force: options.full ? "full" : true });
  const outcome = options.wait ? await waitForTraining(session, [dataset], started) : undefined;
  if (outcome) reportFailures(outcome);
  const made = outcome?.versions.findLast((each) => each.predictor === name);
  if (options.json) printJson({ dataset, predictor: name, ...outcome });
  else if (!outcome) print(`Training ${name} on ${dataset} has been asked for. \`streetcast status\` follows it.`);
  else if (made) print(`${made.version} ${made.passed ? "passed the gate" : "was refused"}.`);
  else if (outcome.failures.length === 0) {
    const { unsuited } = await readProgress(stores.catalog, dataset, name);
    print(`Nothing was fitted: ${dataset} has too little of what ${name} learns from. ${unsuited ?? ""}`.trim());
  }
}

export function register(program: Command): void {
  withStackOptions(program.command("train"))
    .description("Start the training workflow, even if the data has not changed")
    .argument("<predictor>", "forecast, speed, fare, demand or profile")
    .option("--full", "run the whole contest of candidates, where a refit of the last choice would do")
    .option("--wait", "return when training and publishing have ended")
    .option("--dataset <name>", "the data set; by default the configured one, else the largest")
    .option("--json", "print one JSON document")
    .addHelpText("after", examples("train forecast --wait", "train fare --full --dataset yellow"))
    .action(run);
}
