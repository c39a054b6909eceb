import { randomUUID } from "node:crypto";
import { copyFile, mkdir, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { InputError } from "../errors.ts";
import type { DescribedObject, Lake } from "./lake.ts";

const UNFINISHED = ".streetcast-unfinished";

function unlessAbsent(error: NodeJS.ErrnoException): undefined {
  if (["ENOENT", "ENOTDIR", "EISDIR", "ENAMETOOLONG"].includes(error.code!)) return undefined;
  throw error;
}

/** A bucket in a folder. As in S3, a reader finds an object whole or not at all. */
export function folderLake(root: string): Lake {
  function pathOf(key: string): string {
    if (key.split("/").includes("..")) throw new InputError(`${key} cannot be kept in a folder: it has "..".`);
    return join(root, key);
  }
  async function describe(key: string): Promise<DescribedObject | undefined> {
    const found = await stat(pathOf(key)).catch(unlessAbsent);
    return found?.isFile() ? { key, bytes: found.size, modified: found.mtimeMs, etag: "", metadata: {} } : undefined;
  }
  async function write(key: string, fill: (path: string) => Promise<void>): Promise<void> {
    const folder = dirname(pathOf(key));
    const draft = join(folder, randomUUID() + UNFINISHED);
    await mkdir(folder, { recursive: true });
    await fill(draft);
    await rename(draft, pathOf(key));
  }
  return {
    put: (key, body) => write(key, (draft) => writeFile(draft, body)),
    upload: (key, path) => write(key, (draft) => copyFile(path, draft)),
    copy: (from, to) => write(to, (draft) => copyFile(pathOf(from), draft)),
    get: (key) => readFile(pathOf(key)).catch(unlessAbsent),
    describe,
    download: (key, path) => copyFile(pathOf(key), path).then(() => describe(key), unlessAbsent),
    async list(prefix) {
      const options = { recursive: true, withFileTypes: true } as const;
      const keys = ((await readdir(dirname(pathOf(`${prefix}_`)), options).catch(unlessAbsent)) ?? [])
        .filter((entry) => entry.isFile() && !entry.name.endsWith(UNFINISHED))
        .map((entry) => relative(root, join(entry.parentPath, entry.name)))
        .filter((key) => key.startsWith(prefix));
      return (await Promise.all(keys.sort().map(describe))).filter((object) => object !== undefined);
    },
    async remove(keys) {
      await Promise.all(keys.map((key) => rm(pathOf(key), { force: true })));
    },
  };
}
