import { fileURLToPath } from "node:url";
import { type Fitter, startFitter } from "../core/learning/fitter.ts";
import { trainerPython } from "../localstack/python.ts";
import { surroundings } from "./surroundings.ts";

/** The trainer's own Python step, run on this machine. */
export async function startLocalFitter(): Promise<Fitter> {
  const given = surroundings.getStore()?.fitter;
  return given ?? startFitter(await trainerPython(), fileURLToPath(new URL("../trainer/", import.meta.url)));
}
