import pMap from "p-map";
import { unlessUnusable } from "../errors.ts";
import type { Model } from "../learning/model.ts";
import { sortedByKey } from "../panel/manifest.ts";
import { shortHash } from "../panel/store-file.ts";
import { withHistory } from "../panel/update.ts";
import { sectionOf } from "../predictors/own-settings.ts";
import { logMoves, readAliases, settleMoves } from "../registry/aliases.ts";
import type { Services } from "../registry/services.ts";
import { folderOf, type ModelId } from "../registry/versions.ts";
import type { Predictor } from "../serving/predictor.ts";
import type { Lake } from "../stores/lake.ts";
import { takeLease } from "../stores/lease.ts";
import { beginSwitch, removeSnapshots, snapshotName } from "../stores/snapshots.ts";
import { noteProgress, readProgress } from "./progress.ts";

// Both steps look at the data only once they hold their lease, so whichever ends last has seen the newest.

export async function prepare(dataset: string, predictor: Predictor, services: Services): Promise<void> {
  if (!predictor.prepare) return;
  const { catalog } = services.stores;
  await using _lease = await takeLease(catalog, `prepare#${dataset}#${predictor.name}`);
  const { prepared } = await readProgress(catalog, dataset, predictor.name);
  await withHistory(services, dataset, async (history) => {
    const mark = shortHash(history.fingerprint, JSON.stringify(sectionOf(predictor.name, services.settings)));
    if (prepared === mark) return;
    await predictor.prepare!(history, services);
    await noteProgress(catalog, dataset, predictor.name, { prepared: mark });
  });
}

async function copyToLatest(lake: Lake, id: ModelId, version: string): Promise<void> {
  const [from, to] = [folderOf(id, version), folderOf(id, "latest")];
  const files = (await lake.list(from)).map(({ key }) => key.slice(from.length));
  await pMap(files, (file) => lake.copy(from + file, to + file), { concurrency: 8 });
  await lake.remove((await lake.list(to)).map(({ key }) => key).filter((key) => !files.includes(key.slice(to.length))));
}

/** Stores what a model predicts from the newest data, unless that is what `stored` marks. It gives the mark. */
async function storePredictions(
  dataset: string,
  predictor: Predictor,
  model: Model,
  services: Services,
  stored?: string,
): Promise<string> {
  const { factors } = (await readAliases(services.stores.catalog, { dataset, predictor: predictor.name }))!;
  const adapted = factors ? shortHash(JSON.stringify(sortedByKey(factors))) : 1;
  return withHistory(services, dataset, async (history) => {
    const mark = `${model.version} ${adapted} ${(await predictor.publishedFrom?.(history)) ?? history.fingerprint}`;
    if (mark !== stored) await predictor.publish?.(history, model, services);
    return mark;
  });
}

/** Moves prod to the version that waits for it, once that has stored its predictions. It gives their mark. */
async function serveWaiting(dataset: string, predictor: Predictor, services: Services): Promise<string | undefined> {
  const { stores, models, log } = services;
  const id = { dataset, predictor: predictor.name };
  // Another move may be decided meanwhile.
  for (let mark: string | undefined; ; ) {
    models.forgetAliases();
    const version = (await readAliases(stores.catalog, id))?.waiting?.at(-1)?.to.version;
    if (!version) return mark;
    // After a death from here on, whichever version serves publishes again, and clears up.
    await noteProgress(stores.catalog, dataset, predictor.name, { published: "" });
    const model = await models.named(dataset, predictor.name, version);
    mark = model && (await storePredictions(dataset, predictor, model, services).catch(unlessUnusable));
    if (mark) await beginSwitch(stores.predictions, snapshotName(predictor.name, dataset));
    else log.warn("A version cannot serve, so prod stays", { ...id, version });
    await settleMoves(stores.catalog, id, version, mark ? "make" : "drop");
  }
}

/** Makes any waiting move of prod, and has the serving model predict from the newest data, unless it already has. */
export async function publish(
  dataset: string,
  predictor: Predictor,
  services: Services,
  { force = false } = {},
): Promise<void> {
  const { stores, models, log } = services;
  const id = { dataset, predictor: predictor.name };
  await using _lease = await takeLease(stores.catalog, `publish#${dataset}#${predictor.name}`);
  const promoted = await serveWaiting(dataset, predictor, services);
  const model = await models.serving(dataset, predictor.name);
  if (!model) return;
  const progress = await readProgress(stores.catalog, dataset, predictor.name);
  // The last try may have died between moving prod and logging it.
  if (!promoted && !progress.published) await logMoves(stores.catalog, id, await readAliases(stores.catalog, id));
  const stored = force ? undefined : progress.published;
  const published = promoted ?? (await storePredictions(dataset, predictor, model, services, stored));
  if (published === stored) return;
  if (!progress.published?.startsWith(`${model.version} `))
    await removeSnapshots(stores.predictions, snapshotName(predictor.name, dataset), model.version);
  await predictor.onceServing?.(services);
  if (progress.copied !== model.version) await copyToLatest(stores.lake, id, model.version);
  await noteProgress(stores.catalog, dataset, predictor.name, { published, copied: model.version });
  log.info("Published", { ...id, version: model.version });
}
