import { readFile } from "../intake/read-file.ts";
import { intakeSettings } from "../intake/settings.ts";
import type { FileSummary } from "../intake/tables.ts";
import type { Settings } from "../settings/settings.ts";
import type { Duck } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { downloadAll } from "../stores/parquet.ts";
import { referenceFor } from "./files.ts";
import type { SourceFile } from "./history.ts";
import { shortHash } from "./store-file.ts";

/** Reads a file with the zone table and the shapes that are among `known`. */
export function readBeside(
  known: SourceFile[],
  lake: Lake,
  duck: Duck,
  path: string,
  key: string,
  settings: Settings,
): Promise<FileSummary> {
  const fetch = (kind: "zones" | "shapes") => async (dataset: string) =>
    (await downloadAll(lake, duck, referenceFor(known, dataset, kind)?.parts.map((part) => part.key) ?? []))[0];
  return readFile(duck, path, { key, settings, zones: fetch("zones"), shapes: fetch("shapes") });
}

/** The same bytes, read the same way, get the same id whatever their name; so they share their parts. */
export function fileIdOf(sha256: string, { warnings: _, ...summary }: FileSummary, settings: Settings): string {
  const used = Object.keys(intakeSettings).map((name) => settings[name as keyof Settings]);
  return shortHash(sha256, JSON.stringify([summary, used]));
}
