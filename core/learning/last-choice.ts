import { crc32 } from "node:zlib";
import type { Lake } from "../stores/lake.ts";
import type { FitReport } from "./fit-report.ts";
import type { Checkpoint, Fit } from "./forecaster.ts";
import type { Ensemble } from "./model.ts";

/** What a refit takes over from the last contest, for one target model. */
export interface LastChoice {
  /** Null is the baseline. */
  chosen: Ensemble | null;
  /** By candidate. */
  checkpoints: Record<string, Checkpoint>;
  errorScaleModel: Fit | undefined;
}

/** A file that is gone or damaged is left out, and what it held is then fitted from scratch. */
export async function readLastChoice(lake: Lake, folder: string, report: FitReport): Promise<LastChoice> {
  const read = async (stored: { file: string; crc32: number }): Promise<Uint8Array | undefined> => {
    const bytes = await lake.get(folder + stored.file);
    return bytes && crc32(bytes) === stored.crc32 ? bytes : undefined;
  };
  const checkpoints: LastChoice["checkpoints"] = {};
  for (const [candidate, stored] of Object.entries(report.checkpoints ?? {})) {
    const bytes = await read(stored);
    if (bytes) checkpoints[candidate] = { bytes, until: stored.until };
  }
  const graph = report.error_scale_model;
  const bytes = graph && (await read(graph));
  const errorScaleModel = bytes ? { bytes, extension: "onnx", features: graph.features } : undefined;
  return { chosen: report.chosen, checkpoints, errorScaleModel };
}
