// The predictors that the setting `modules` adds, on their way into the functions and the trainer.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { cachedSync, digest, forgetUnused } from "../layers/cache.ts";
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

/** Entry points that add the modules' predictors, and then run the ones given. */
export function withModules(entryPoints: Record<string, string>, modules: string[]): Record<string, string> {
  if (modules.length === 0) return entryPoints;
  const entries = Object.entries(entryPoints);
  forgetUnused("entries-");
  const folder = cachedSync(`entries-${digest(JSON.stringify([entries, modules]))}`, (scratch) => {
    const lines = [
      `import { addPredictor } from ${JSON.stringify(modulePath("core/predictors/added"))};`,
      ...modules.map((module, at) => `import added${at} from ${JSON.stringify(module)};\naddPredictor(added${at});`),
    ];
    writeFileSync(join(scratch, "add.mjs"), lines.join("\n"));
    for (const [at, [, path]] of entries.entries())
      writeFileSync(join(scratch, `${at}.mjs`), `import "./add.mjs";\nexport * from ${JSON.stringify(path)};`);
  });
  return Object.fromEntries(entries.map(([name], at) => [name, join(folder, `${at}.mjs`)]));
}
