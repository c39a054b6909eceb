import { join } from "node:path";
import { InputError } from "../errors.ts";
import { checkSize } from "../intake/formats/source.ts";
import { isPassedOver, NeedsShapesError } from "../intake/read-file.ts";
import type { DatasetRecord } from "../intake/record.ts";
import { DROP_ID, fileKey, referenceFiles, uploadOf } from "../panel/catalog.ts";
import { type FileRecord, needsRereading, referenceMark } from "../panel/files.ts";
import type { SourceFile } from "../panel/history.ts";
import { readingMark, readOtherwise } from "../panel/reading-settings.ts";
import { markOf } from "../panel/record/derive.ts";
import { admitFile, governedBy, HeldError, isOutdatedBy } from "../panel/record/files.ts";
import { currentRecord } from "../panel/record/store.ts";
import { fileIdOf, readBeside } from "../panel/source-file.ts";
import { hashFile, shortHash, storeFile } from "../panel/store-file.ts";
import type { Services } from "../registry/services.ts";
import { type Duck, openDuck, SMALL } from "../stores/duck.ts";
import { putJson } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import { fieldsOf } from "../stores/table.ts";
import { beginContent, leaseContent, removeOrphans } from "./contents.ts";
import { settleFile } from "./file-follow-up.ts";

type Outcome = Pick<FileRecord, "state" | "message" | "upload" | "source" | "reference" | "header" | "awaits">;

const INGEST_MEMORY_MB = 1200;
const MOST_KEY_BYTES = 1024;
const MOST_HEADER_CHARACTERS = 2000;

/**
 * Makes the lake agree with what the drop bucket now holds under a key. It looks at the bucket and not at the event,
 * so events may repeat or come in any order.
 */
export async function ingest(key: string, services: Services): Promise<void> {
  // A key can be too long for S3 while it is still form-encoded; it also comes here decoded.
  if (isPassedOver(key) || Buffer.byteLength(key) > MOST_KEY_BYTES) return;
  const { catalog } = services.stores;
  await using _lease = await takeLease(catalog, `file#${shortHash(key)}`);
  const stored = await catalog.get<FileRecord>(fileKey(key));
  let record = stored && fieldsOf(stored);
  const commit = async (outcome: Outcome): Promise<void> => {
    const [before, now] = [record?.source, outcome.source];
    const changed = before?.id !== now?.id;
    const retired = [...(record?.retired ?? []), ...(before && changed ? [before] : [])];
    record = {
      key,
      ...outcome,
      read_with: readingMark({ key, ...outcome }, services.settings),
      retired,
      changed: changed || (record?.changed ?? false),
      settled: false,
      at: Date.now(),
    };
    await catalog.put({ ...fileKey(key), ...record });
  };
  // A zone table, shapes or another first file may land while the file is being read, too late to know of it.
  do await readUpload(key, record, services, commit);
  while (record && (await isOutdated(record, await referenceFiles(catalog), services)));
  if (record && !record.settled) await settleFile(record, services);
}

async function isOutdated(file: FileRecord, known: SourceFile[], services: Services): Promise<boolean> {
  const dataset = governedBy(file);
  if (needsRereading(file, known)) return true;
  return dataset !== undefined && isOutdatedBy(file, await currentRecord(services, dataset), services.settings);
}

async function readUpload(
  key: string,
  record: FileRecord | undefined,
  services: Services,
  commit: (outcome: Outcome) => Promise<void>,
): Promise<void> {
  const { stores, settings, log } = services;
  const gone = async (): Promise<void> => record && commit({ state: "deleted", upload: "", reference: "" });
  const described = await stores.drop.describe(key);
  if (!described) return gone();
  const known = await referenceFiles(stores.catalog);
  let upload = uploadOf(described);
  if (record?.upload === upload && !readOtherwise(record, settings) && !(await isOutdated(record, known, services)))
    return;

  await using duck: Duck = await openDuck({ memoryMb: INGEST_MEMORY_MB, isSmall: described.bytes < SMALL.fileBytes });
  let [sha256, awaits]: [string?, FileRecord["awaits"]?] = [];
  try {
    checkSize(described.bytes, settings.files, key);
    const path = join(duck.folder, "upload");
    // It may have gone or changed since it was described, and the record must name what was read.
    const object = await stores.drop.download(key, path);
    if (!object) return await gone();
    upload = uploadOf(object);
    let header: string[] | undefined;
    const onHeader = (names: string[]): void => {
      if (names.join().length <= MOST_HEADER_CHARACTERS) header ??= names;
    };
    sha256 = await hashFile(path);
    const recordOf = async (dataset: string): Promise<DatasetRecord | undefined> => {
      const whole = await currentRecord(services, dataset);
      awaits = { dataset, mark: markOf(whole) };
      // What the key held before is on its way out, and must not decide how its successor is read.
      return record?.source && record.source.sha256 !== sha256 ? currentRecord(services, dataset, key) : whole;
    };
    const summary = await readBeside(known, stores.lake, duck, path, { key, settings, onHeader, record: recordOf });
    const id = fileIdOf(sha256, summary, settings);
    await using _content = await leaseContent(stores.catalog, id);
    await beginContent(stores.catalog, key, id, summary);
    const arrival =
      record?.source?.id === id ? record.source : { dropped_at: object.modified, drop: object.metadata[DROP_ID] };
    const source = {
      ...summary,
      key,
      id,
      sha256,
      dropped_at: arrival.dropped_at,
      drop: arrival.drop,
      ...(await storeFile(stores.lake, duck, summary, key, id)),
    };
    await putJson(stores.lake, lakePaths.report(source.dataset, id), { format: 1, ...source });
    await admitFile(services, source, record?.source, () =>
      commit({ state: "read", upload, source, header, reference: referenceMark(known, source) }),
    );
    log.info("Read a file", {
      key,
      dataset: source.dataset,
      kind: source.kind,
      read: source.rows_read,
      kept: source.rows_kept,
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const isHeld = error instanceof HeldError;
    const isReread =
      record?.source !== undefined &&
      (record.source.sha256 === sha256 || (record.state === "read" && record.upload === upload));
    // Held bytes must not go on counting as they were read before.
    const source = isHeld && isReread ? undefined : record?.source;
    const kept = isReread
      ? "Its rows still count, as they were last read."
      : "The rows of the earlier file under this key still count.";
    const message = source ? `${error.message} ${kept}` : error.message;
    const state = isHeld ? "held" : error instanceof NeedsShapesError ? "waiting" : "refused";
    await commit({ state, message, upload, source, awaits, reference: referenceMark(known) });
    if (isHeld) await removeOrphans(stores, awaits!.dataset);
    log.warn("Could not read a file", { key, reason: message });
  }
}
