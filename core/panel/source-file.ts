import { review } from "../inference/review.ts";
import { type ReadOptions, readFile } from "../intake/read-file.ts";
import type { FileReading } from "../intake/record.ts";
import type { Settings } from "../settings/settings.ts";
import type { Duck } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { downloadAll } from "../stores/parquet.ts";
import { referenceFor } from "./files.ts";
import type { SourceFile } from "./history.ts";
import { rowSettings } from "./reading-settings.ts";
import { shortHash } from "./store-file.ts";

/** Reads a file with the zone table and the shapes that are among `known`. */
export function readBeside(
  known: SourceFile[],
  lake: Lake,
  duck: Duck,
  path: string,
  options: Pick<ReadOptions, "key" | "settings" | "record" | "onHeader">,
): Promise<FileReading> {
  const fetch = (kind: "zones" | "shapes") => async (dataset: string) =>
    (await downloadAll(lake, duck, referenceFor(known, dataset, kind)?.parts.map((part) => part.key) ?? []))[0];
  return readFile(duck, path, { ...options, review, zones: fetch("zones"), shapes: fetch("shapes") });
}

/** The same bytes, read the same way, get the same id whatever their name; so they share their parts. */
export function fileIdOf(sha256: string, file: FileReading, settings: Settings): string {
  const { warnings: _, facts, ...summary } = file;
  const spellings = facts?.layouts.flatMap(({ date_order, decimal_mark }) => [date_order, decimal_mark]) ?? [];
  const settled = [facts?.unit, ...spellings].map((fact) => fact?.value);
  return shortHash(sha256, JSON.stringify([summary, settled, rowSettings(file, settings)]));
}
