import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { expect } from "vitest";
import manifest from "../../../package.json" with { type: "json" };
import { freePort, run } from "../../e2e/stack.ts";

export const CHECKOUT = join(import.meta.dirname, "../../..");
export const root = mkdtempSync(join(tmpdir(), "streetcast install "));
/** Where the package is installed, and where its commands are run. */
export const [project, empty] = [join(root, "a project"), join(root, "an empty folder")];
export const BIN = join(project, "node_modules/.bin/streetcast");

// A user's shell: the machine's own Node.js, and nothing that npm or the checkout has set.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|AWS_|ONNX|STREETCAST_(HOME|CONFIG))/i.test(name)),
);
env.PATH = env.PATH.split(delimiter)
  .filter((folder) => !folder.includes("node_modules"))
  .join(delimiter);

export async function succeeds(cwd, command, args, more = {}) {
  const { code, stdout, stderr } = await run(command, args, { ...env, ...more }, cwd);
  expect(code, `${args.join(" ")}\n${stdout.slice(-3000)}\n${stderr.slice(-3000)}`).toBe(0);
  return stdout;
}
export const streetcast = (...args) => succeeds(empty, BIN, args);
export const json = async (...args) => JSON.parse(await streetcast(...args, "--json"));
export const shell = (script) =>
  succeeds(empty, "bash", ["-euo", "pipefail", "-c", script], { PATH: dirname(BIN) + delimiter + env.PATH });

export async function install() {
  env.STREETCAST_PORT = String(await freePort());
  mkdirSync(project);
  mkdirSync(empty);
  await succeeds(CHECKOUT, "npm", ["pack", "--pack-destination", root]);
  writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, type: "module" }));
  const packed = join(root, `streetcast-${manifest.version}.tgz`);
  await succeeds(project, "npm", ["install", "--no-audit", "--prefer-offline", packed]);
}

export async function uninstall() {
  if (existsSync(BIN)) await streetcast("down");
  for (const folder of [root, join(CHECKOUT, "dist")]) rmSync(folder, { recursive: true, force: true });
}
