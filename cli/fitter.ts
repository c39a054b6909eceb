import { fileURLToPath } from "node:url";
import { type Fitter, startFitter } from "../core/learning/fitter.ts";
import type { Candidate } from "../core/learning/model.ts";
import { trainerPython } from "../localstack/python.ts";
import { surroundings } from "./surroundings.ts";

async function start(expected: Candidate["family"][]): Promise<Fitter> {
  const given = surroundings.getStore()?.fitter;
  const folder = fileURLToPath(new URL("../trainer/", import.meta.url));
  return given ?? startFitter(await trainerPython(), folder, undefined, expected);
}

/** The trainer's own Python step, run on this machine. */
export const startLocalFitter = (): Promise<Fitter> => start([]);

/** The same, importing the libraries that a predictor is likely to want while its files are read. */
export const startFitterFor = (predictor: string): Promise<Fitter> =>
  start(["lightgbm", predictor === "speed" ? "network" : "catboost"]);
