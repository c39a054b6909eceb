// The predictors that the setting `modules` adds, on their way into the functions and the trainer.
import { buildSync } from "esbuild";
import { digest } from "../layers/cache.ts";
import { LAYERS } from "../layers/native.ts";
import { BUNDLED_FOLDERS, modulePath, ROOT, sourceDigest } from "./sources.ts";

/** Changes whenever the deployed code does: Streetcast's own, a module's, or that of anything a module imports. */
export function codeDigest(modules: string[]): string {
  const own = sourceDigest(...BUNDLED_FOLDERS);
  const bundled = (module: string): Uint8Array =>
    buildSync({
      entryPoints: [module],
      absWorkingDir: ROOT,
      bundle: true,
      write: false,
      platform: "node",
      format: "esm",
      external: Object.values(LAYERS),
      logLevel: "error",
    }).outputFiles[0]!.contents;
  return modules.length === 0 ? own : digest(own, ...modules.map(bundled));
}

/** The opening of an entry point, which adds the modules' predictors. */
export const addingModules = (modules: string[]): string =>
  [
    `import { addPredictor } from ${JSON.stringify(modulePath("core/predictors/added"))};\n`,
    ...modules.map((module, at) => `import added${at} from ${JSON.stringify(module)};\naddPredictor(added${at});\n`),
  ].join("");
