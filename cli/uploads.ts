import { readdirSync, statSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import { InputError } from "../core/errors.ts";
import { DATASET_NAME_RULE, datasetInKey, datasetName, isPassedOver } from "../core/intake/file-names.ts";

export interface Upload {
  path: string;
  key: string;
}

export interface KeyOptions {
  dataset?: string | undefined;
  prefix?: string | undefined;
}

/** From the working folder, for a file within it. */
export const shortPath = (path: string): string => (relative("", path).startsWith("..") ? path : relative("", path));

export function checkedDataset(given: string): string {
  const name = datasetName(given);
  if (!name) throw new InputError(`"${given}" cannot name a data set. ${DATASET_NAME_RULE}.`);
  return name;
}

/** Each file, and how many of its path's last parts its key keeps: its name, and the folders from a given one down. */
function filesIn(given: string): { path: string; depth: number }[] {
  const path = resolve(given);
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) throw new InputError(`${given}: there is no such file.`);
  if (!found.isDirectory()) return [{ path, depth: 1 }];
  const entries = readdirSync(path, { recursive: true, withFileTypes: true }).filter((entry) => !entry.isDirectory());
  const paths = entries.map((entry) => join(entry.parentPath, entry.name)).sort();
  return paths.map((each) => ({ path: each, depth: 1 + relative(path, each).split(sep).length }));
}

/** The data files among these files and folders. */
export const localPaths = (given: string[]): string[] => uploadsFor(given, {}).map(({ path }) => shortPath(path));

/** Keys for local files. Files of one name from different folders keep as many folders as tell them apart. */
export function uploadsFor(given: string[], { dataset, prefix = "" }: KeyOptions): Upload[] {
  const files = [...new Map(given.flatMap(filesIn).map((file) => [file.path, file])).values()];
  const named = dataset && checkedDataset(dataset);
  const keyOf = ({ path, depth }: (typeof files)[number]): string => {
    const parts = path.split(sep);
    const own = named || datasetInKey(parts.join("/"));
    const kept = parts.slice(-depth).filter((part) => part === basename(path) || !/^dataset=/i.test(part));
    return [...prefix.split("/"), own ? `dataset=${own}` : "", ...kept].filter(Boolean).join("/");
  };
  for (let clashing = files; clashing.length > 0; ) {
    clashing = [...Map.groupBy(files, keyOf).values()].filter(({ length }) => length > 1).flat();
    if (clashing.some(({ path, depth }) => depth > path.split(sep).length))
      throw new InputError(`${clashing[0]!.path} and ${clashing[1]!.path} would have one key.`);
    for (const file of clashing) file.depth++;
  }
  const uploads = files.map((file) => ({ path: file.path, key: keyOf(file) })).filter(({ key }) => !isPassedOver(key));
  if (uploads.length === 0) throw new InputError("None of these is a data file.");
  return uploads;
}
