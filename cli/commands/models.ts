import { userInfo } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { type Command, Option } from "commander";
import { viewModels } from "../../core/api/views/models.ts";
import { readProgress } from "../../core/pipeline/progress.ts";
import { assertServable } from "../../core/pipeline/servable.ts";
import { ALIASES, type Alias, type Aliases, intended, listMoves, readAliases } from "../../core/registry/aliases.ts";
import { promote, type Reason, resolveVersion, rollBack } from "../../core/registry/by-hand.ts";
import { chooseDataset } from "../../core/registry/datasets.ts";
import { type ModelId, readRecord } from "../../core/registry/versions.ts";
import { configuredPredictor } from "../predictors.ts";
import { openSession, type Session } from "../session.ts";
import { type StackOptions, withStackOptions } from "../stack.ts";
import { examples, print, printJson } from "../terminal/output.ts";
import { describeVersion, versionsTable } from "../terminal/versions.ts";

type Options = StackOptions & { dataset?: string; json?: boolean; why?: string };

async function open(predictor: string, options: Options): Promise<{ session: Session; id: ModelId }> {
  configuredPredictor(predictor);
  const session = await openSession(options);
  return {
    session,
    id: { predictor, dataset: (await chooseDataset(session, predictor, { asked: options.dataset })).dataset },
  };
}

const reasonOf = (session: Session, id: ModelId, { why }: Options, otherwise: string): Reason => ({
  verify: (model) => assertServable(id, model, session),
  by: userInfo().username,
  why: (why ?? otherwise).slice(0, 1000),
});

async function list(predictor: string | undefined, options: Options): Promise<void> {
  if (predictor) configuredPredictor(predictor);
  const { stores } = await openSession(options);
  const models = await viewModels(stores.catalog, {
    predictor,
    dataset: options.dataset,
    versions: predictor ? 100 : 5,
    days: 300,
  });
  options.json ? printJson({ models }) : print(versionsTable(models));
}

async function show(predictor: string, name: string, options: Options): Promise<void> {
  const { session, id } = await open(predictor, options);
  const { lake, catalog } = session.stores;
  const { version, retired } = await resolveVersion(session.stores, id, name);
  const record = await readRecord(lake, id, version);
  if (!record) throw new Error(`The record of ${version} is missing from the lake.`);
  const moves = (await listMoves(catalog, id, 1000))
    .filter(({ from, to }) => from === version || to === version)
    .reverse();
  options.json ? printJson({ ...record, retired, moves }) : print(describeVersion({ ...record, retired }, moves));
}

const REPUBLISHED_WITHIN_MS = 120_000;

/** prod moves once the stack has published the version's predictions. */
async function untilServing({ stores }: Session, asked: Aliases): Promise<void> {
  const { dataset, predictor, prod } = intended(asked);
  for (const until = Date.now() + REPUBLISHED_WITHIN_MS; Date.now() < until; await sleep(300)) {
    const now = (await readAliases(stores.catalog, asked))!;
    if (now.waiting) continue;
    if (now.prod !== prod)
      throw new Error(`${now.prod ?? "No version"} serves, and not ${prod}. \`streetcast logs jobs\` may say why.`);
    const { published, copied } = await readProgress(stores.catalog, dataset, predictor);
    if (published && copied === prod) return;
  }
  throw new Error(
    `${prod} has not published its predictions yet, and will serve once it has. \`streetcast logs jobs\` may say why.`,
  );
}

async function report(session: Session, asked: Aliases, alias: Alias, options: Options): Promise<void> {
  if (alias === "prod") await untilServing(session, asked);
  const aliases = alias === "prod" ? intended(asked) : asked;
  const { dataset, predictor, dev, staging, prod, held } = aliases;
  if (options.json) printJson({ dataset, predictor, aliases: { dev, staging, prod }, held });
  else
    print(
      `${alias} of ${predictor} on ${dataset} is ${aliases[alias]}.${held && alias === "prod" ? ` It is held there until \`streetcast models promote ${predictor}\`.` : ""}`,
    );
}

export function register(program: Command): void {
  const models = program
    .command("models")
    .description("The registry: list, show, promote and roll back versions")
    .addHelpText("after", examples("models list", "models show fare", "models rollback fare"));
  const add = (usage: string, description: string, ...shown: string[]): Command =>
    withStackOptions(models.command(usage))
      .description(description)
      .option("--dataset <name>", "the data set; by default the configured one, else the largest")
      .option("--json", "print one JSON document")
      .addHelpText("after", examples(...shown));

  add("list [predictor]", "List versions, with their aliases and scores", "models list", "models list forecast").action(
    list,
  );
  add(
    "show <predictor> [version]",
    "Show a version's data, choices, scores and verdict; prod's by default",
    "models show fare",
    "models show fare staging",
  ).action((predictor: string, name: string | undefined, options: Options) => show(predictor, name ?? "prod", options));
  add(
    "promote <predictor> [version]",
    "Point an alias at a version; by default prod, at staging's",
    "models promote fare",
    "models promote fare v20260301-2 --to staging",
  )
    .addOption(new Option("--to <alias>").choices(ALIASES).default("prod"))
    .option("--why <text>", "the reason, for the history")
    .option("--force", "promote a version that the gate refused")
    .action(async (predictor: string, name: string | undefined, options: Options & { to: Alias; force?: boolean }) => {
      const { session, id } = await open(predictor, options);
      const choice = {
        alias: options.to,
        force: options.force,
        ...reasonOf(session, id, options, "Promoted by hand."),
      };
      await report(
        session,
        await promote(session.stores, id, name ?? (options.to === "prod" ? "staging" : "dev"), choice),
        options.to,
        options,
      );
    });
  add(
    "rollback <predictor> [version]",
    "Serve the version that served before, and hold it there",
    'models rollback fare --why "quotes too low"',
  )
    .option("--why <text>", "the reason, for the history")
    .action(async (predictor: string, name: string | undefined, options: Options) => {
      const { session, id } = await open(predictor, options);
      await report(
        session,
        await rollBack(session.stores, id, name, reasonOf(session, id, options, "Rolled back by hand.")),
        "prod",
        options,
      );
    });
}
