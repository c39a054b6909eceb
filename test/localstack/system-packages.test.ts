import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { findProgram, requireSystemPackages } from "../../localstack/system-packages.ts";

let folder: string;
const program = (name: string) => ({ apt: name, isPresent: () => Boolean(findProgram(name)), advice: `Get ${name}.` });
const calls = () => (existsSync(join(folder, "calls")) ? readFileSync(join(folder, "calls"), "utf8") : "");

/** The only apt-get on the PATH notes its arguments, and knows one package. */
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "streetcast-apt-"));
  const script = `#!/bin/sh\necho "$*" >> '${folder}/calls'\ncase "$*" in *install*known*) : > '${folder}/known';; esac\n`;
  writeFileSync(join(folder, "apt-get"), script, { mode: 0o755 });
  writeFileSync(join(folder, "present"), "");
  vi.stubEnv("PATH", folder);
  vi.spyOn(process, "getuid").mockReturnValue(0);
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  rmSync(folder, { recursive: true });
});

it("installs, as root, only what is absent", async () => {
  await requireSystemPackages(program("present"));
  expect(calls()).toBe("");
  await requireSystemPackages(program("present"), program("known"));
  expect(calls()).toBe("-qq update\n-qq install --yes --no-install-recommends known\n");
});

it("says what to run when apt-get does not supply it", async () => {
  await expect(requireSystemPackages(program("known"), program("other"))).rejects.toThrow(/^Get other\.$/);
});

it("installs nothing for any other user, and names all that is absent", async () => {
  vi.spyOn(process, "getuid").mockReturnValue(1000);
  await expect(requireSystemPackages(program("known"), program("other"))).rejects.toThrow("Get known.\nGet other.");
  expect(calls()).toBe("");
});
