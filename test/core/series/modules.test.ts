import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { loadSettings } from "../../../core/config/file.ts";
import { enabledPredictors } from "../../../core/predictors/index.ts";
import { codeDigest } from "../../../lib/modules.ts";
import { scratchFolder } from "../predictors/demand/counts.ts";

afterEach(() => vi.unstubAllEnvs());

async function settingsWith(files: Record<string, string>) {
  const folder = await scratchFolder();
  const all = { ...files, "settings.json": JSON.stringify({ modules: ["own.mjs"] }) };
  for (const [name, text] of Object.entries(all)) await writeFile(join(folder, name), text);
  vi.stubEnv("STREETCAST_CONFIG", join(folder, "settings.json"));
  return folder;
}

const named = (name: string) => ({ "own.mjs": `export default { name: "${name}", examples() {} };` });

it("adds a module's predictor, from beside the settings, however often they are read", async () => {
  await settingsWith(named("own"));
  loadSettings();
  expect(enabledPredictors(loadSettings()).filter(({ name }) => name === "own")).toHaveLength(1);
});

it("refuses the name of each predictor that there already is", async () => {
  await settingsWith(named("first"));
  for (const { name } of enabledPredictors(loadSettings())) {
    await settingsWith(named(name));
    expect(loadSettings).toThrow(`Another predictor is named "${name}"`);
  }
});

it.each([
  ["a missing file", {}, /own.mjs could not be loaded/],
  ["no default export", { "own.mjs": "export const own = 1;" }, /default export is no predictor/],
  ["a name unfit for a key", named("../up"), /cannot name a predictor/],
])("refuses %s", async (_, files, message) => {
  await settingsWith(files);
  expect(loadSettings).toThrow(message);
});

it("counts a change to a file that a module imports as a change of the deployed code", async () => {
  const folder = await settingsWith({
    "own.mjs": 'export { default } from "./part.mjs";',
    "part.mjs": "export default 1;",
  });
  const digest = () => codeDigest([join(folder, "own.mjs")]);
  const before = digest();
  expect(digest()).toBe(before);
  await writeFile(join(folder, "part.mjs"), "export default 2;");
  expect(digest()).not.toBe(before);
});
