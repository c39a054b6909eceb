import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { RESOURCE_VARIABLES } from "../../core/stores/resources.ts";
import { LAYERS, layerFolder } from "../../layers/native.ts";
import { bundlesFolder, trainerFolder } from "../../lib/bundles.ts";
import { FUNCTION_NAMES, FUNCTIONS } from "../../lib/function-table.ts";
import { physicalName } from "../../lib/stage.ts";
import { trainerPython } from "../../localstack/python.ts";
import { layOutImage } from "../../localstack/task.ts";

const HOST = `${process.platform}-${process.arch}`;
const bundles = bundlesFolder([]);
const folder = mkdtempSync(join(tmpdir(), "streetcast-bundles-"));
cpSync(join(bundles, "functions"), join(folder, "functions"), { recursive: true });
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const filesIn = (root) =>
  readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
const sizeOf = (root) => filesIn(root).reduce((sum, file) => sum + statSync(file).size, 0);

/** Runs a module as Lambda would: layers on NODE_PATH alone, no HOME, and no leave to write. */
function runAlone(script, layers, name = "") {
  const modules = layers.map((layer) => join(layerFolder(layer, HOST), "nodejs/node_modules"));
  const env = {
    ...Object.fromEntries(Object.values(RESOURCE_VARIABLES).map((name) => [name, "unused"])),
    AWS_LAMBDA_FUNCTION_NAME: physicalName("a-stage", name),
    STREETCAST_STAGE: "a-stage",
    STREETCAST_TMP_SHARED: "1",
    NODE_PATH: modules.join(delimiter),
    AWS_REGION: "us-east-1",
    AWS_ENDPOINT_URL: "http://127.0.0.1:1",
    AWS_EC2_METADATA_DISABLED: "true",
    ORT_DISABLE_TELEMETRY: "1",
  };
  const flags = ["--permission", "--allow-fs-read=*", "--allow-addons", "--no-warnings", "--input-type=module"];
  return execFileSync(process.execPath, [...flags, "-e", script], { env, cwd: folder, encoding: "utf8" }).trim();
}

it("has a row of the table for each file in functions/ that exports a handler", () => {
  const handlers = filesIn(join(import.meta.dirname, "../../functions"))
    .filter((file) => /^export (const|async function) handler\b/m.test(readFileSync(file, "utf8")))
    .map((file) => file.split("/").at(-1).replace(".ts", ""));
  expect(handlers.sort()).toEqual([...FUNCTION_NAMES].sort());
});

it.each(FUNCTION_NAMES)("loads %s with only its layers, and fits Lambda's size limit", (name) => {
  const { layers } = FUNCTIONS[name];
  // Node.js 24 on Lambda refuses a handler that takes a callback.
  const script = `const { handler } = await import("./functions/index.mjs"); console.log(typeof handler, handler.length < 3)`;
  expect(runAlone(script, layers, name)).toBe("function true");
  const unzipped = [join(bundles, "functions"), ...layers.map((layer) => layerFolder(layer))].map(sizeOf);
  expect(unzipped.reduce((a, b) => a + b)).toBeLessThan(262_144_000);
});

it("reaches the layers through require, since an import would not look on NODE_PATH", () => {
  const code = filesIn(join(bundles, "functions"))
    .map((file) => readFileSync(file, "utf8"))
    .join("\n");
  for (const name of Object.values(LAYERS)) {
    expect(code).toContain(`requireFromLayer("${name}")`);
    expect(code).not.toMatch(new RegExp(`(import\\(|from )"${name}"`));
  }
  const script = `const require = (await import("node:module")).createRequire(process.cwd() + "/");
    const duck = await (await require("@duckdb/node-api").DuckDBInstance.create()).connect();
    console.log((await duck.runAndReadAll("SELECT 6 * 7")).getRows()[0][0], require("onnxruntime-node").listSupportedBackends()[0].name)`;
  expect(runAlone(script, ["duckdb", "onnx"])).toBe("42 cpu");
});

it.each(["duckdb", "onnx"])("puts binaries for Linux on x64, and no others, in the %s layer", (layer) => {
  const binaries = filesIn(layerFolder(layer)).filter((file) => /\.(node|dylib|dll|so)(\.\d+)*$/.test(file));
  expect(binaries).toHaveLength(2);
  for (const file of binaries) {
    const header = readFileSync(file).subarray(0, 20);
    expect([header.toString("latin1", 1, 4), header.readUInt16LE(18)]).toEqual(["ELF", 0x3e]);
  }
});

it("starts the trainer from a folder that holds only what its Dockerfile copies", async () => {
  const image = join(folder, "image");
  const [entry] = await layOutImage(
    trainerFolder(bundles, (layer) => layerFolder(layer, HOST)),
    image,
  );
  const script = `await import("./image/${entry}").catch((error) => console.log(error.message));
    const require = (await import("node:module")).createRequire(${JSON.stringify(join(image, entry))});
    console.log(typeof require("@duckdb/node-api").DuckDBInstance, typeof require("onnxruntime-node").Tensor)`;
  expect(runAlone(script, [])).toMatch(/^STREETCAST_TASK is not set.*\nfunction function$/);
  execFileSync(await trainerPython(), ["-B", "-c", "import fit.families"], { cwd: image, env: {} });
});
