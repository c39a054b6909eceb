import { cpSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { cachedSync, digest, forgetUnused } from "../layers/cache.ts";
import { LAYER_NAMES, LAYERS, type LayerName } from "../layers/native.ts";
import { writeDashboardPage } from "./dashboard-page.ts";
import { FUNCTION_NAMES } from "./function-table.ts";
import { addingModules, codeDigest } from "./modules.ts";
import { modulePath, ROOT, sourceDigest } from "./sources.ts";

// Bundled CommonJS packages call require for Node's own modules, and an ES module has none.
const BANNER = `import { createRequire as createRequireForBundle } from "node:module";
const require = createRequireForBundle(import.meta.url), requireFromLayer = require;`;

const importing = (name: string): string => `import(${JSON.stringify(modulePath(name))})`;

// A function goes by its name, and not by a handler of its own: CloudFormation changes a handler and its code at different moments.
const HANDLERS = `const { AWS_LAMBDA_FUNCTION_NAME: name, STREETCAST_STAGE: stage } = process.env;
const handlers = { ${FUNCTION_NAMES.map((name) => `"${name}": () => ${importing(`functions/${name}`)}`).join(", ")} };
export const { handler } = await handlers[name.replace("streetcast-" + stage + "-", "")]();`;

function bundle(contents: string, outdir: string, name: string, splitting = false): void {
  buildSync({
    stdin: { contents, resolveDir: ROOT },
    outdir,
    entryNames: name,
    chunkNames: "[hash]",
    outExtension: { ".js": ".mjs" },
    splitting,
    absWorkingDir: ROOT,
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

/** A cached folder with one bundle for all functions in functions/, and the task's in trainer/. */
export function bundlesFolder(modules: string[]): string {
  forgetUnused("code-");
  return cachedSync(`code-${codeDigest(modules)}`, (folder) => {
    const adding = addingModules(modules);
    // Split, a function parses only its own code. But a module that imports CommonJS late would lose its named exports.
    bundle(adding + HANDLERS, join(folder, "functions"), "index", modules.length === 0);
    bundle(`${adding}await ${importing("trainer/task")};`, join(folder, "trainer"), "task");
    writeDashboardPage(join(folder, "functions"));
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
