import { REFERENCE_DATASET } from "../intake/tables.ts";
import { fileKey, indexFile, referenceFiles } from "../panel/catalog.ts";
import { listDatasets, noteFile } from "../panel/datasets.ts";
import { type FileRecord, needsRereading, REFERENCE_KINDS } from "../panel/files.ts";
import type { SourceFile } from "../panel/history.ts";
import { readOtherwise } from "../panel/reading-settings.ts";
import { predictorsFor } from "../predictors/index.ts";
import type { Services } from "../registry/services.ts";
import type { StoreContext } from "../stores/context.ts";
import { pagesOf } from "../stores/table.ts";
import { DAY, parseLocal } from "../time/clock.ts";
import { removeUnlessCounted, unfinishedKey } from "./contents.ts";
import { announceKeys } from "./reconcile.ts";
import { reviewRecord } from "./review-record.ts";
import { requestTraining } from "./runs.ts";

// Long enough for files that were dropped together to be prepared together.
const PREPARE_AFTER_SECONDS = 4;

// No weather forecast reaches further.
const LONGEST_FORECAST = 17 * DAY;

/** Whether the key's covariates gained or lost enough history to learn from. A new forecast is only predicted with. */
function changesCovariateHistory({ source, retired }: FileRecord): boolean {
  const lengthOf = (file?: SourceFile): number =>
    file?.kind === "covariates" && file.first ? parseLocal(file.last!) - parseLocal(file.first) : 0;
  return Math.abs(lengthOf(source) - lengthOf(retired[0])) > LONGEST_FORECAST;
}

/** Has each file read again whose zone table, shapes or settings are no longer those that it was read with. */
export async function announceOutdatedFiles({ stores, settings }: StoreContext): Promise<void> {
  const known = await referenceFiles(stores.catalog);
  for await (const records of pagesOf<FileRecord>(stores.catalog, "file")) {
    const outdated = records.filter((record) => needsRereading(record, known) || readOtherwise(record, settings));
    await announceKeys(
      stores,
      outdated.map(({ key }) => key),
    );
  }
}

async function announce(record: FileRecord, { stores, settings }: Services): Promise<void> {
  const files = [...record.retired, ...(record.source ? [record.source] : [])];
  const datasets = await listDatasets(stores.catalog);
  if (files.some(({ kind }) => kind !== "covariates" && REFERENCE_KINDS.includes(kind)))
    await announceOutdatedFiles({ stores, settings });
  const shared = files.filter(({ dataset }) => dataset === REFERENCE_DATASET);
  for (const name of new Set([...files, ...(shared.length > 0 ? datasets : [])].map(({ dataset }) => dataset))) {
    const kinds = [...shared, ...files.filter(({ dataset }) => dataset === name)].map(({ kind }) => kind);
    const held = datasets.find(({ dataset }) => dataset === name)?.kinds ?? [];
    const concerned = predictorsFor(settings, [...held, ...kinds]);
    if (name === REFERENCE_DATASET) continue;
    const learners = concerned.filter(
      ({ learnsFrom, covariatesOf }) =>
        learnsFrom.some((kind) => kinds.includes(kind)) || (covariatesOf && changesCovariateHistory(record)),
    );
    await stores.jobs.send({ job: "describe", dataset: name }, PREPARE_AFTER_SECONDS);
    for (const predictor of concerned) {
      const job = { dataset: name, predictor: predictor.name };
      if (!learners.includes(predictor)) await stores.jobs.send({ job: "publish", ...job }, PREPARE_AFTER_SECONDS);
      else if (predictor.prepare) await stores.jobs.send({ job: "prepare", ...job }, PREPARE_AFTER_SECONDS);
    }
    if (learners.length > 0)
      await requestTraining(
        stores,
        name,
        learners.map((predictor) => predictor.name),
      );
  }
}

/** All that follows once a file's record has changed. It can be done again, so a function may die at any point. */
export async function settleFile(record: FileRecord, services: Services): Promise<void> {
  const { stores } = services;
  if (record.changed) await indexFile(stores.catalog, record);
  if (record.source) {
    await noteFile(stores.catalog, record.source);
    await stores.catalog.remove([unfinishedKey(record.source)]);
  }
  for (const file of record.retired)
    await removeUnlessCounted(
      stores,
      file,
      file.parts.map(({ key }) => key),
    );
  const sources = [...record.retired, ...(record.source ? [record.source] : [])];
  const datasets = [...sources.filter(({ facts }) => facts), ...(record.awaits ? [record.awaits] : [])];
  for (const name of new Set(datasets.map(({ dataset }) => dataset))) await reviewRecord(name, services);
  if (record.changed) await announce(record, services);
  if (record.state === "deleted") await stores.catalog.remove([fileKey(record.key)]);
  else await stores.catalog.put({ ...fileKey(record.key), ...record, retired: [], changed: false, settled: true });
}
