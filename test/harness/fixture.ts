import { existsSync } from "node:fs";
import { cp, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { SettingsInput } from "../../core/config/settings.ts";
import { exclusively } from "../../layers/cache.ts";
import { startHost, type TestHost, type TestHostOptions } from "./host.ts";
import { runFolder } from "./run-folder.ts";

/**
 * A host that `prepare` sets up once in a run, in whichever test file first asks. Each call gives a copy of its own.
 * What `prepare` returns, as JSON, is the copy's `files`. They are shared, so keep them in `folder` and never change them.
 */
export function fixture<Files>(
  name: string,
  settings: SettingsInput,
  prepare: (host: TestHost, folder: string) => Promise<Files>,
): (changed?: SettingsInput, options?: TestHostOptions) => Promise<TestHost & { files: Files }> {
  const folder = join(runFolder(), `fixture-${name}`);
  const [saved, listed] = [join(folder, "host"), join(folder, "files.json")];

  async function build(): Promise<void> {
    if (existsSync(listed)) return;
    await rm(folder, { recursive: true, force: true });
    await mkdir(folder);
    await using first = await startHost(settings);
    const files = await prepare(first, folder);
    await first.settle();
    first.host.save();
    await cp(first.host.folder, saved, { recursive: true, preserveTimestamps: true });
    await writeFile(listed, JSON.stringify(files ?? null));
  }

  return async (changed, options) => {
    await exclusively(folder, build);
    const copy = await startHost({ ...settings, ...changed }, { ...options, from: saved });
    return { ...copy, files: JSON.parse(await readFile(listed, "utf8")) };
  };
}
