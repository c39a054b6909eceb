import { cpSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { cachedSync, digest, forgetUnused } from "../layers/cache.ts";
import { LAYER_NAMES, LAYERS, type LayerName } from "../layers/native.ts";
import { writeDashboardPage } from "./dashboard-page.ts";
import { FUNCTION_NAMES } from "./function-table.ts";
import { codeDigest, withModules } from "./modules.ts";
import { modulePath, ROOT, sourceDigest } from "./sources.ts";

// Bundled CommonJS packages call require for Node's own modules, and an ES module has none.
const BANNER = `import { createRequire as createRequireForBundle } from "node:module";
const require = createRequireForBundle(import.meta.url), requireFromLayer = require;`;

function bundle(entryPoints: Record<string, string>, outdir: string): void {
  buildSync({
    entryPoints,
    outdir,
    absWorkingDir: ROOT,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    platform: "node",
    target: "node24",
    format: "esm",
    mainFields: ["module", "main"],
    // Names and lines are kept, so that a stack trace can be read without a source map.
    minifySyntax: true,
    legalComments: "none",
    banner: { js: BANNER },
    alias: Object.fromEntries(LAYER_NAMES.map((layer) => [LAYERS[layer], join(ROOT, "layers", `${layer}.cjs`)])),
    define: {
      "process.env.STREETCAST_CODE_HASH": JSON.stringify(sourceDigest("core", "trainer")),
    },
    logLevel: "error",
  });
}

/** A cached folder with each function's code in a folder of its name, and the task's in trainer/. */
export function bundlesFolder(modules: string[]): string {
  forgetUnused("code-");
  return cachedSync(`code-${codeDigest(modules)}`, (folder) => {
    const handlers = FUNCTION_NAMES.map((name) => [`${name}/index`, modulePath(`functions/${name}`)]);
    const entryPoints = { ...Object.fromEntries(handlers), "trainer/task": modulePath("trainer/task") };
    bundle(withModules(entryPoints, modules), folder);
    writeDashboardPage(join(folder, "dashboard"));
    for (const name of ["Dockerfile", "requirements.txt", "fit"]) {
      const filter = (path: string): boolean => !path.endsWith("__pycache__");
      cpSync(join(ROOT, "trainer", name), join(folder, "trainer", name), { recursive: true, filter });
    }
  });
}

/** What the trainer's Dockerfile is built from: its bundle, the Python package, and the packages of both layers. */
export function trainerFolder(bundles: string, layerFolder: (layer: LayerName) => string): string {
  const layers = LAYER_NAMES.map((layer) => layerFolder(layer));
  forgetUnused("trainer-");
  return cachedSync(`trainer-${digest(bundles, ...layers)}`, (folder) => {
    cpSync(join(bundles, "trainer"), folder, { recursive: true });
    for (const layer of layers) cpSync(join(layer, "nodejs"), folder, { recursive: true });
  });
}
