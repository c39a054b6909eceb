import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseSettings } from "../../../core/config/settings.ts";
import { review } from "../../../core/inference/review.ts";
import { readFile } from "../../../core/intake/read-file.ts";
import { openDuck } from "../../../core/stores/duck.ts";

// Every test file of a worker shares these, and they go with the run.
export const duck = await openDuck({ isSmall: true });
const folder = mkdtempSync(join(tmpdir(), "intake-"));

let written = 0;
export const scratchPath = (name = "file") => join(folder, `${written++}-${name}`);

export function fileOf(contents, name) {
  const path = scratchPath(name);
  writeFileSync(path, contents);
  return path;
}

export async function parquetOf(query) {
  const path = scratchPath();
  await duck.run(`COPY (${query}) TO '${path}' (FORMAT parquet)`);
  return path;
}

export async function readPath(path, { key = "file.csv", settings = {}, ...references } = {}) {
  const summary = await readFile(duck, path, { key, settings: parseSettings(settings), review, ...references });
  return { ...summary, kept: await duck.all("FROM kept"), aside: await duck.all("FROM set_aside ORDER BY source_row") };
}

export const read = (contents, options) => readPath(fileOf(contents), options);

/** Reads a zone table or shapes, and gives the look-up that serves them to later files. */
export async function referenceFrom(path) {
  await readPath(path);
  const kept = await parquetOf("FROM kept");
  return async () => kept;
}

export const lines = (...rows) => `${rows.join("\n")}\n`;
export const at = (time) => Date.parse(`${time.replace(" ", "T")}Z`);
