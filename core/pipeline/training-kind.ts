import { type Learner, tableOf } from "../learning/learner.ts";
import type { TargetModel, Validation } from "../learning/model.ts";
import { allFiles } from "../panel/files.ts";
import type { History } from "../panel/history.ts";
import { shortHash } from "../panel/store-file.ts";
import { readAliases } from "../registry/aliases.ts";
import { CODE_VERSION } from "../registry/record.ts";
import { readRecord, type Training, type VersionRecord } from "../registry/versions.ts";
import type { Predictor } from "../serving/predictor.ts";
import type { Stores } from "../stores/stores.ts";
import { DAY } from "../time/clock.ts";
import { designSettings } from "./fitting-settings.ts";
import type { Wish } from "./runs.ts";

const GROWTH_FOR_A_CONTEST = 1.5;

const ASKED: Record<Exclude<Wish, boolean>, string> = {
  full: "it was asked for",
  decay: "monitoring raised a signal",
  refused: "the gate refused a refit",
  unusable: "the version that served can no longer be used",
};

/** The rows that a training learns from, by the panel's manifest; for data with no dates, the files. */
async function sizeOf(learner: Learner, history: History, { fitFrom, end }: Validation): Promise<number> {
  if (learner.axis === "order") return end - fitFrom;
  let rows = 0;
  for await (const { day, quarters } of history.daysBefore(tableOf(learner), Infinity)) {
    if (day + DAY <= fitFrom) break;
    rows += quarters.reduce((sum, each) => sum + each);
  }
  return rows;
}

/** The contest that the newest version to pass the gate came from. */
async function lastContest(
  { catalog, lake }: Stores,
  dataset: string,
  predictor: string,
): Promise<VersionRecord | undefined> {
  const id = { dataset, predictor };
  const passed = (await readAliases(catalog, id))?.staging;
  const record = passed ? await readRecord(lake, id, passed) : undefined;
  if (!record?.training || record.notice) return undefined;
  return record.training.contest ? readRecord(lake, id, record.training.contest) : record;
}

async function outdatedBy(
  contest: VersionRecord,
  now: Omit<Training, "kind" | "why">,
  history: History,
): Promise<string | undefined> {
  const then = contest.training!;
  const { contestEveryDays } = history.settings.training;
  if (then.design !== now.design) return "the code, the settings or the candidates have changed";
  if (now.size >= GROWTH_FOR_A_CONTEST * then.size) return "the history has grown by half";
  if (now.end - then.end >= contestEveryDays * DAY) return `the last was ${contestEveryDays} days of data ago, or more`;
  // A refit goes on from the contest's models, which would keep what they learnt from a file that was wrong.
  const held = new Set((await allFiles(history)).map(({ id }) => id));
  if (now.end < then.end || contest.files.some(({ id }) => !held.has(id))) return "a file was replaced or deleted";
  return undefined;
}

/** Whether this training runs the whole contest of candidates, or refits the last one's choice. */
export async function chooseTraining(
  predictor: Predictor,
  history: History,
  { validation, targetModels, wish }: { validation: Validation; targetModels: TargetModel[]; wish: Wish },
  stores: Stores,
): Promise<Training> {
  const settings = designSettings(predictor, history.dataset, history.settings);
  const declared = targetModels.map(({ name, features, candidates, ensembles }) => [
    name,
    features,
    candidates,
    ensembles,
  ]);
  const now = {
    size: await sizeOf(predictor, history, validation),
    end: validation.end,
    design: shortHash(CODE_VERSION, JSON.stringify([settings, declared])),
  };
  if (validation.baselineOnly) return { kind: "baseline", why: "there is too little data for a model", ...now };
  if (typeof wish === "string") return { kind: "contest", why: ASKED[wish], ...now };
  const contest = await lastContest(stores, history.dataset, predictor.name);
  const why = contest ? await outdatedBy(contest, now, history) : "there is no earlier choice to refit";
  return why
    ? { kind: "contest", why, ...now }
    : { kind: "refit", why: `the choice of ${contest!.version} still stands`, contest: contest!.version, ...now };
}
