import { symlink } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";
import { LAYERS } from "../../layers/native.ts";

/** As one file, with the native modules beside it, which is how a function is deployed. */
export async function bundleServer(folder: string): Promise<string> {
  const outfile = join(folder, "server.cjs");
  await symlink(join(import.meta.dirname, "..", "..", "node_modules"), join(folder, "node_modules"));
  await build({
    entryPoints: [join(import.meta.dirname, "server.ts")],
    outfile,
    bundle: true,
    platform: "node",
    target: "node24",
    mainFields: ["module", "main"],
    minifySyntax: true,
    supported: { "dynamic-import": false },
    external: Object.values(LAYERS),
    logLevel: "error",
  });
  return outfile;
}
