import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { InputError, messageOf } from "../errors.ts";
import { addPredictor } from "../predictors/added.ts";
import type { Settings } from "../settings/settings.ts";
import { parseSettings } from "./settings.ts";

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

/** Reads the file named by STREETCAST_CONFIG, or else the working folder's streetcast.config.json if there is one. */
export function loadSettings(): Settings {
  const named = process.env.STREETCAST_CONFIG;
  const path = resolve(named || "streetcast.config.json");
  if (!named && !existsSync(path)) return parseSettings();
  let given: unknown;
  try {
    given = JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new InputError(`${path} could not be read as JSON: ${messageOf(error)}`);
  }
  const settings = parseSettings(given, path);
  return { ...settings, modules: loadModules(settings.modules, dirname(path)) };
}
