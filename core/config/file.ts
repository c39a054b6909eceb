import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { InputError, messageOf } from "../errors.ts";
import type { Settings } from "../settings/settings.ts";
import { parseSettings } from "./settings.ts";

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
  return parseSettings(given, path);
}
