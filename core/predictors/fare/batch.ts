import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, NotFoundError } from "../../errors.ts";
import { review } from "../../inference/review.ts";
import { datasetInKey } from "../../intake/file-names.ts";
import { checkSize } from "../../intake/formats/source.ts";
import { isPassedOver, NeedsShapesError } from "../../intake/read-file.ts";
import { readTripsToScore, type TripsToScore } from "../../intake/trips-to-score.ts";
import { referenceFiles, uploadOf } from "../../panel/catalog.ts";
import { referenceFor } from "../../panel/files.ts";
import type { History } from "../../panel/history.ts";
import { currentRecord } from "../../panel/record/store.ts";
import { hashFile, shortHash } from "../../panel/store-file.ts";
import { updatePanel, withHistory } from "../../panel/update.ts";
import { listAliases } from "../../registry/aliases.ts";
import { chooseDataset, servedDatasets } from "../../registry/datasets.ts";
import type { Services } from "../../registry/services.ts";
import type { Duck } from "../../stores/duck.ts";
import { takeLease } from "../../stores/lease.ts";
import { downloadAll, putQuery } from "../../stores/parquet.ts";
import { formatDate } from "../../time/clock.ts";
import { type BatchRecord, batchKey, waitingKey } from "./batch-records.ts";
import { scoreRows } from "./batch-rows.ts";
import type { FareStatistics } from "./statistics.ts";

type Outcome = Omit<BatchRecord, "key" | "upload" | "at">;

function read(services: Services, duck: Duck, path: string, key: string, dataset?: string): Promise<TripsToScore> {
  const { stores, settings } = services;
  const shapes = async (owner: string): Promise<string | undefined> => {
    const parts = referenceFor(await referenceFiles(stores.catalog), owner, "shapes")?.parts ?? [];
    return (
      await downloadAll(
        stores.lake,
        duck,
        parts.map((part) => part.key),
      )
    )[0];
  };
  return readTripsToScore(duck, path, {
    key,
    settings,
    dataset,
    shapes,
    review,
    record: (name) => currentRecord(services, name),
  });
}

/** The data set in the key; else, of those with the file's kind of place, the configured one, the layout's, or the largest. */
async function datasetFor(services: Services, key: string, file: TripsToScore): Promise<string> {
  const asked = datasetInKey(key);
  if (asked) return (await chooseDataset(services, "fare", { asked })).dataset;
  const alike = (await servedDatasets(services, "fare")).filter(({ places }) => places === file.places);
  const preferred = [services.settings.dataset, file.dataset].find((name) =>
    alike.some(({ dataset }) => dataset === name),
  );
  return preferred ?? (await chooseDataset(services, "fare", { places: [file.places, "own"] })).dataset;
}

async function scoreWith(history: History, services: Services, file: TripsToScore, source: string[]): Promise<Outcome> {
  const { dataset } = history;
  services.models.forgetAliases();
  const model = await services.models.serving<FareStatistics>(dataset, "fare");
  // A file is scored once, so it waits for the model that is on its way.
  if (!model || model.interim) throw new NotFoundError(`There is no fare model for "${dataset}" yet.`);
  const batchId = shortHash(...source, model.version);
  const output = `${dataset}/fare-predictions/batch_id=${batchId}/part-00000.parquet`;
  const predictionDate = formatDate(history.clock.toLocal(Date.now()));
  const { query, scored } = await scoreRows(history, model, file, { batchId, predictionDate });
  await putQuery(services.stores.lake, history.duck, output, query);
  const message = [model.notice, ...file.warnings].filter(Boolean).join(" ");
  const counts = { rows: file.rows, rows_scored: scored };
  return {
    state: "scored",
    output,
    batch_id: batchId,
    dataset,
    model_version: model.version,
    ...counts,
    ...(message && { message }),
  };
}

async function scoreUpload(key: string, services: Services): Promise<Outcome | undefined> {
  const folder = await mkdtemp(join(tmpdir(), "streetcast-score-"));
  await using cleanUp = new AsyncDisposableStack();
  cleanUp.defer(() => rm(folder, { recursive: true, force: true }));
  const path = join(folder, "upload");
  if (!(await services.stores.drop.download(key, path))) return undefined;
  const source = [key, await hashFile(path)];

  // Only reading the file tells its data set. The likeliest is tried first, which mostly saves reading it again.
  const likeliest = datasetInKey(key) ?? (await servedDatasets(services, "fare"))[0]?.dataset ?? "";
  await updatePanel(likeliest, services);
  const tried = await withHistory(services, likeliest, async (history) => {
    const file = await read(services, history.duck, path, key);
    const dataset = await datasetFor(services, key, file);
    const fits = dataset === likeliest && file.time_zone === history.timeZone && file.places === history.places;
    return fits ? await scoreWith(history, services, file, source) : dataset;
  });
  if (typeof tried !== "string") return tried;
  await updatePanel(tried, services);
  return await withHistory(services, tried, async (history) =>
    scoreWith(history, services, await read(services, history.duck, path, key, tried), source),
  );
}

/** Scores what the drop bucket now holds under a key, unless that upload has been scored. */
export async function scoreFile(key: string, services: Services): Promise<void> {
  const { stores, settings, log } = services;
  if (isPassedOver(key)) return;
  await using _lease = await takeLease(stores.catalog, `score#${shortHash(key)}`);
  const [object, known] = await Promise.all([
    stores.drop.describe(key),
    stores.catalog.get<BatchRecord>(batchKey(key)),
  ]);
  if (!object) {
    return await stores.catalog.remove([waitingKey(key), ...(known?.state === "waiting" ? [batchKey(key)] : [])]);
  }
  const upload = uploadOf(object);
  if (known?.upload === upload && known.state !== "waiting") return await stores.catalog.remove([waitingKey(key)]);

  const attempt = async (): Promise<Outcome | undefined> => {
    checkSize(object.bytes, settings.files, key);
    return await scoreUpload(key, services);
  };
  const models = async (): Promise<string> => JSON.stringify(await listAliases(stores.catalog, "fare"));
  // A model that is published meanwhile finds no record that waits, so look again once there is one.
  for (let before = "", now = await models(); before !== now; [before, now] = [now, await models()]) {
    const outcome = await attempt().catch((error: unknown): Outcome => {
      if (!(error instanceof InputError)) throw error;
      const waits = error instanceof NotFoundError || error instanceof NeedsShapesError;
      return { state: waits ? "waiting" : "refused", message: error.message };
    });
    if (!outcome) return;
    if (outcome.state === "waiting") await stores.catalog.put(waitingKey(key));
    await stores.catalog.put<BatchRecord>({ ...batchKey(key), key, upload, ...outcome, at: Date.now() });
    log.info("Took a file to score", { key, ...outcome, message: undefined, reason: outcome.message });
    if (outcome.state !== "waiting") return await stores.catalog.remove([waitingKey(key)]);
  }
}
