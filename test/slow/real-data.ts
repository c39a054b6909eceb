import { realData } from "../../bench/harness/real-data.ts";

/** A file or folder of the real data. Its absence fails a run under CI, and elsewhere is told, and gives undefined. */
export function realDataFor(check: string, path: string): string | undefined {
  const found = realData(path);
  if (found) return found;
  const absent = `STREETCAST_REAL_DATA names no folder that holds ${path === "." ? "the real data" : path}`;
  if (process.env.CI === "true") throw new Error(`CI may not skip ${check}, but ${absent}.`);
  console.warn(`Skipped ${check}: ${absent}.`);
  return undefined;
}
