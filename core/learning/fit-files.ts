import { crc32 } from "node:zlib";
import type { FitFile } from "./forecaster.ts";

/** How a bundle names a fit. */
export interface StoredFit {
  file: string;
  /** Of the file's bytes. */
  crc32: number;
  features: readonly string[];
}

/** A model's files, each opened when it is first needed, which keeps a cold start short. */
export interface FitFiles extends AsyncDisposable {
  add(file: string, bytes: Uint8Array): Omit<StoredFit, "features">;
  read(stored: StoredFit): FitFile;
}

/** It takes the bytes over, and lets go of each file's once that is open. */
export function fitFiles(given: Iterable<[file: string, bytes: Uint8Array]> = []): FitFiles {
  const unopened = new Map(given);
  const opened = new Map<string, Promise<AsyncDisposable>>();
  return {
    add(file, bytes) {
      unopened.set(file, bytes);
      return { file, crc32: crc32(bytes) };
    },
    read: ({ file, features }) => ({
      features,
      open(parse) {
        if (!opened.has(file)) opened.set(file, parse(unopened.get(file)!));
        unopened.delete(file);
        return opened.get(file) as ReturnType<typeof parse>;
      },
    }),
    async [Symbol.asyncDispose]() {
      await Promise.allSettled([...opened.values()].map(async (each) => (await each)[Symbol.asyncDispose]()));
    },
  };
}
