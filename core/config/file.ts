import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError, messageOf } from "../errors.ts";
import { addPredictor } from "../predictors/added.ts";
import type { Settings } from "../settings/settings.ts";
import { parseSettings, type SettingsInput } from "./settings.ts";

/** Adds each module's predictor, and gives its absolute path. */
export function loadModules(modules: string[], folder: string): string[] {
  return modules.map((module) => {
    const path = resolve(folder, module);
    try {
      addPredictor(createRequire(path)(path).default);
    } catch (error) {
      throw new InputError(`modules: ${path} could not be loaded: ${messageOf(error).split("\nRequire stack")[0]}`);
    }
    return path;
  });
}

export const configPath = (): string => resolve(process.env.STREETCAST_CONFIG || "streetcast.config.json");

/** The file named by STREETCAST_CONFIG, or else the working folder's streetcast.config.json if there is one. */
export function loadConfig({ mayBeMissing = false } = {}): { settings: Settings; written: SettingsInput } {
  const path = configPath();
  if ((mayBeMissing || !process.env.STREETCAST_CONFIG) && !existsSync(path))
    return { settings: parseSettings(), written: {} };
  let written: SettingsInput;
  try {
    written = JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new InputError(`${path} could not be read as JSON: ${messageOf(error)}`);
  }
  const settings = parseSettings(written, path);
  return { settings: { ...settings, modules: loadModules(settings.modules, dirname(path)) }, written };
}

export const loadSettings = (): Settings => loadConfig().settings;

/** Puts these data sets' settings in the file, beside all else that it holds, and gives its path. */
export function saveDatasets(datasets: Settings["datasets"]): string {
  const path = configPath();
  const { settings, written } = loadConfig({ mayBeMissing: true });
  const changed = Object.entries(datasets).filter(([name, own]) => !isDeepStrictEqual(own, settings.datasets[name]));
  if (changed.length === 0 && existsSync(path)) return path;
  const merged = changed.map(([name, own]) => [name, { ...written.datasets?.[name], ...own }]);
  const config = { ...written, datasets: { ...written.datasets, ...Object.fromEntries(merged) } };
  parseSettings(config, path);
  try {
    // Renamed into place, so that a full disk cannot leave half a file.
    const target = existsSync(path) ? realpathSync(path) : path;
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(`${target}.tmp`, `${JSON.stringify(config, null, 2)}\n`);
    renameSync(`${target}.tmp`, target);
  } catch (error) {
    throw new InputError(`${path} could not be written: ${messageOf(error)}. STREETCAST_CONFIG names another file.`);
  }
  return path;
}
