import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { InputError, messageOf } from "../errors.ts";
import type { Duck } from "../stores/duck.ts";
import { byRecord } from "./by-record.ts";
import { listColumns } from "./column-names.ts";
import type { OpenTable, ReferenceLookup } from "./fields.ts";
import { datasetInKey } from "./file-names.ts";
import type { Source, Workspace } from "./formats/source.ts";
import { findLayout, type Layout } from "./layout.ts";
import type { DatasetRecord } from "./record.ts";
import type { IntakeSettings } from "./settings.ts";

/** A second opinion from a table's values. Inference gives it, from above: the reader itself goes by names and settings. */
export interface Review {
  /** Why a table is not what its columns' usual names make it. */
  misreading(table: OpenTable): Promise<string | undefined>;
  /** The error for a table that cannot be read, with the settings that would read it. */
  refusal(work: Workspace, source: Source, options: ReadOptions, cause: string): Promise<InputError>;
  /** Adds warnings about a table that has been read. */
  doubt(table: OpenTable, settings: IntakeSettings): Promise<void>;
}

export interface ReadOptions {
  /** The S3 key, or the path as given. It may name the file's month and its data set. */
  key: string;
  settings: IntakeSettings;
  /** The data set, where the key names none. */
  dataset?: string | undefined;
  /** The record of the data set that the file turns out to belong to. */
  record?: ((dataset: string) => Promise<DatasetRecord | undefined>) | undefined;
  review?: Review | undefined;
  zones?: ReferenceLookup | undefined;
  shapes?: ReferenceLookup | undefined;
  /** Is told the names of each table's columns. */
  onHeader?: ((names: string[]) => void) | undefined;
}

export const namedDataset = (options: ReadOptions): string | undefined => datasetInKey(options.key) ?? options.dataset;

/** What DuckDB says of a file's bytes, as against running short of memory or disk. */
const DAMAGE =
  /^(Invalid Input|Conversion|Invalid|Not implemented|Parameter Not Allowed) Error|TProtocolException|Parquet|Snappy|ZSTD|Corrupt|CSV Error|Could not read enough/i;
const SHORTAGE = /Out of Memory|No space left|Could not write|^(Parser|Binder|Catalog) Error/i;

/** Runs `read` in a clean scratch folder, and puts the file's name before whatever is wrong with it. */
export async function withWorkspace<Result>(
  duck: Duck,
  options: ReadOptions,
  read: (work: Workspace) => Promise<Result>,
): Promise<Result> {
  const folder = join(duck.folder, "intake");
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
  try {
    const dataset = namedDataset(options);
    const isHeader = (cells: string[]): boolean => {
      // A title such as "Date: 2024-03-01" would pass for a time and one sensor.
      const layout = findLayout(cells, options.settings, dataset);
      return layout !== undefined && !(layout.seriesColumns && layout.isLoose);
    };
    return await read({ duck, folder, limits: options.settings.files, warnings: [], unpacked: { bytes: 0 }, isHeader });
  } catch (error) {
    const message = messageOf(error);
    if (error instanceof InputError) {
      error.message = `${options.key}: ${message}`;
    } else if (DAMAGE.test(message) && !SHORTAGE.test(message)) {
      const cause = message.split("\n")[0]!.replace(/ ?(file )?['"][^'"]*\/intake\/[^'"]*['"]/gi, "");
      throw new InputError(`${options.key}: it is damaged or cut short (${cause}). Export or fetch it again.`);
    }
    throw error;
  }
}

const DESCRIBING: Layout["kind"][] = ["zones", "sensors", "covariates"];

export async function recognise(work: Workspace, source: Source, options: ReadOptions): Promise<OpenTable> {
  const header = source.columns.map(({ name }) => name);
  options.onHeader?.(header);
  const request = { ...options, dataset: namedDataset(options) };
  const refusal = async (cause: string): Promise<InputError> =>
    options.review?.refusal(work, source, request, cause) ?? new InputError(`${cause}. Found: ${listColumns(header)}.`);
  const layout = findLayout(header, options.settings, request.dataset);
  if (!layout) throw await refusal("its columns match no known layout");
  if (layout.missing.length > 0) {
    throw new InputError(
      `${layout.feed.section}.columns names ${listColumns(layout.missing)}, which the file does not have. ` +
        `Found: ${listColumns(header)}. If this is another layout, \`streetcast init\` adds it.`,
    );
  }
  const settled = DESCRIBING.includes(layout.kind)
    ? layout
    : byRecord(layout, header, await options.record?.(layout.dataset), options);
  if (settled.reading?.unit?.origin === "inferred" && !layout.namedUnit && settled.unitFactor !== layout.unitFactor) {
    const { value, from } = settled.reading.unit;
    work.warnings.push(`Its columns name no unit, so it was read in ${value}, as ${from} was.`);
  }
  const table = { work, source, layout: settled, key: options.key, zones: options.zones, shapes: options.shapes };
  const cause = await options.review?.misreading(table);
  if (cause) throw await refusal(cause);
  return table;
}
