import * as z from "zod";
import { InputError } from "../errors.ts";
import type { Predictor } from "../serving/predictor.ts";

export const addedSettings = {
  /** Files whose default export is a predictor. Paths start from the settings file's folder. */
  modules: z.array(z.string().min(1)).default([]),
};

declare module "../settings/settings.ts" {
  interface Settings extends SettingsOf<typeof addedSettings> {}
}

// Not taken from index.ts, which every command would then load along with its settings.
const BUILT_IN = ["forecast", "speed", "fare", "demand", "profile"];
// A name goes into keys, folders and routes.
const NAME = /^[a-z][a-z0-9_-]{0,39}$/;

const added = new Map<string, Predictor>();

export const addedPredictors = (): Predictor[] => [...added.values()];

/** For a process that goes on to other settings, with other modules. */
export const forgetAddedPredictors = (): void => added.clear();

/** Takes a module's default export. The same one may be given twice. */
export function addPredictor(exported: unknown): void {
  const predictor = exported as Predictor | undefined;
  if (typeof predictor?.examples !== "function")
    throw new InputError("Its default export is no predictor. Write `export default seriesPredictor({ ... })`.");
  const { name } = predictor;
  if (typeof name !== "string" || !NAME.test(name))
    throw new InputError(`"${name}" cannot name a predictor. Use up to 40 lower-case letters, digits, - and _.`);
  if (BUILT_IN.includes(name) || (added.get(name) ?? predictor) !== predictor)
    throw new InputError(`Another predictor is named "${name}". Give this one a name of its own.`);
  added.set(name, predictor);
}
