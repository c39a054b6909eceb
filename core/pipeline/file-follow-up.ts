import { REFERENCE_DATASET } from "../intake/tables.ts";
import { type FileRecord, fileKey, listFiles, readHoldings, sourcesOf } from "../panel/catalog.ts";
import { needsRereading, REFERENCE_KINDS } from "../panel/files.ts";
import type { SourceFile } from "../panel/history.ts";
import { predictorsFor } from "../predictors/index.ts";
import type { Services } from "../registry/services.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import type { Stores } from "../stores/stores.ts";
import { requestTraining } from "./runs.ts";

// Long enough for files that were dropped together to be prepared together.
const PREPARE_AFTER_SECONDS = 4;

/** A reader holds the same lease from its first write until its record is written, so none of its objects are taken. */
export async function removeUnlessCounted({ catalog, lake }: Stores, id: string, keys: string[]): Promise<void> {
  await using _content = await takeLease(catalog, `content#${id}`);
  if (sourcesOf(await listFiles(catalog)).some((file) => file.id === id)) return;
  await lake.remove(keys);
}

async function announce(files: SourceFile[], { stores, settings }: Services): Promise<void> {
  const { records, datasets } = await readHoldings(stores.catalog);
  if (files.some(({ kind }) => REFERENCE_KINDS.includes(kind))) {
    const known = sourcesOf(records);
    for (const { key } of records.filter((record) => needsRereading(record, known))) {
      await stores.queue("ingestQueue").send({ detail: { object: { key } } });
    }
  }
  const shared = files.filter(({ dataset }) => dataset === REFERENCE_DATASET);
  for (const name of new Set([...files, ...(shared.length > 0 ? datasets : [])].map(({ dataset }) => dataset))) {
    const kinds = [...shared, ...files.filter(({ dataset }) => dataset === name)].map(({ kind }) => kind);
    const held = datasets.find(({ dataset }) => dataset === name)?.kinds ?? [];
    const concerned = predictorsFor(settings, [...held, ...kinds]);
    if (concerned.length === 0) continue;
    const learners = concerned.filter(({ learnsFrom }) => learnsFrom.some((kind) => kinds.includes(kind)));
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
  for (const { id, dataset, parts } of record.retired) {
    const keys = [...parts.map(({ key }) => key), lakePaths.report(dataset, id), lakePaths.fileQuarantine(dataset, id)];
    await removeUnlessCounted(stores, id, keys);
  }
  if (record.changed) await announce([...record.retired, ...(record.source ? [record.source] : [])], services);
  if (record.state === "deleted") await stores.catalog.remove([fileKey(record.key)]);
  else await stores.catalog.put({ ...fileKey(record.key), ...record, retired: [], changed: false, settled: true });
}
