import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compileCache } from "../../layers/cache.ts";
import { serveFits } from "./fitter.ts";

/** Vitest runs this once, before the first test. Its workers inherit the variables. */
export async function setup(): Promise<() => Promise<void>> {
  // Every temporary file of the run goes in here, the shared fixtures among them.
  const folder = mkdtempSync(join(tmpdir(), "streetcast-"));
  Object.assign(process.env, { TMPDIR: folder, STREETCAST_TEST_RUN: folder, NODE_COMPILE_CACHE: compileCache() });
  const fits = await serveFits();
  return async () => {
    await fits[Symbol.asyncDispose]();
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
}
