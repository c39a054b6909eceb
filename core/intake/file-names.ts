import { InputError } from "../errors.ts";
import type { Span } from "../time/clock.ts";

export const DATASET_NAME = /^[a-z0-9][a-z0-9_-]{0,39}$/;
export const DATASET_NAME_RULE = 'A data set\'s name is up to 40 lower-case letters, digits, "-" and "_"';

const baseName = (key: string): string => key.slice(key.lastIndexOf("/") + 1);

const HOUSEKEEPING = /^(?:\.|~\$|_(?:success|(?:common_)?metadata|started_|committed_)|thumbs\.db$|desktop\.ini$)/i;
const UNFINISHED = /(?:_\$folder\$|\.(?:crc|tmp|part|crdownload)|\._COPYING_)$/i;
const SCRATCH_FOLDER = /(?:^|\/)(?:__MACOSX|_temporary|_delta_log|_spark_metadata|\.ipynb_checkpoints)\//;

/** Folder markers, and what operating systems and Spark leave beside the data. */
export function isPassedOver(key: string): boolean {
  const name = baseName(key);
  return name === "" || HOUSEKEEPING.test(name) || UNFINISHED.test(name) || SCRATCH_FOLDER.test(key);
}

/** The name in lower case, or undefined if it would not be safe in keys and SQL. */
export function datasetName(given: string): string | undefined {
  const name = given.trim().toLowerCase();
  return DATASET_NAME.test(name) ? name : undefined;
}

/** The data set named by the innermost `dataset=NAME/` folder. */
export function datasetInKey(key: string): string | undefined {
  const folder = key
    .split("/")
    .slice(0, -1)
    .findLast((part) => /^dataset=/i.test(part));
  if (folder === undefined) return undefined;
  const name = datasetName(folder.slice("dataset=".length));
  if (!name) throw new InputError(`the folder "${folder}" does not name a data set. ${DATASET_NAME_RULE}.`);
  return name;
}

const MONTH = /(?<!\d)((?:19|20)\d\d)[-_](0[1-9]|1[0-2])(?!\d)([-_]\d\d(?!\d))?/g;

/** The month in a file's name, or the months from one to another. A whole date is more often the day of an export. */
export function monthsInName(key: string): Span | undefined {
  const months = [...baseName(key).matchAll(MONTH)].filter((match) => match[3] === undefined);
  if (months.length === 0) return undefined;
  const starts = (later: number): number[] =>
    months.map(([, year, month]) => Date.UTC(Number(year), Number(month) - 1 + later));
  return { from: Math.min(...starts(0)), to: Math.max(...starts(1)) };
}
