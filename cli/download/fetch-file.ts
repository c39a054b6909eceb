import { open, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, extname } from "node:path";
import { showProgress } from "../terminal/progress.ts";

/** A connection that brings nothing for this long is given up, and made again. */
const STALL_MS = 30_000;
const MB = 1_000_000;
const FIRST_BYTES: Record<string, string> = { ".parquet": "PAR1", ".zip": "PK" };

export const sizeOf = async (path: string): Promise<number> => (await stat(path).catch(() => undefined))?.size ?? 0;

async function startsRight(part: string, target: string): Promise<boolean> {
  await using file = await open(part);
  const start = (await file.read(Buffer.alloc(4), 0, 4, 0)).buffer.toString("latin1");
  return start.startsWith(FIRST_BYTES[extname(target)] ?? "") && !start.startsWith("<");
}

/**
 * One try at a file, from wherever the last one stopped. The file has its own name only once it is whole.
 * Gives the status of a refusal, or undefined once the file is there; throws if the connection fails.
 */
export async function fetchFile(url: string, target: string): Promise<number | undefined> {
  const part = `${target}.part`;
  // TLC replaces files now and then, and half of one version must not be joined to half of another.
  const versionFile = `${target}.version.part`;
  const version = await readFile(versionFile, "utf8").catch(() => "");
  const had = await sizeOf(part);
  const forget = () => Promise.all([part, versionFile].map((path) => rm(path, { force: true })));

  const stall = new AbortController();
  using timer = setTimeout(() => stall.abort(new Error("the server stopped sending")), STALL_MS);
  const resume = had > 0 && { range: `bytes=${had}-`, ...(version && { "if-range": version }) };
  const response = await fetch(url, { headers: { "accept-encoding": "identity", ...resume }, signal: stall.signal });
  const continues = response.status === 206 && response.headers.get("content-range")?.startsWith(`bytes ${had}-`);
  if (!response.body || (response.status !== 200 && !continues)) {
    await response.body?.cancel();
    if (had === 0 || (response.status !== 416 && response.status !== 206)) return response.status;
    await forget();
    return fetchFile(url, target);
  }

  let size = continues ? had : 0;
  {
    await using file = await open(part, continues ? "a" : "w");
    await writeFile(versionFile, response.headers.get("etag") ?? response.headers.get("last-modified") ?? "");
    const total = size + Number(response.headers.get("content-length"));
    using progress = showProgress(`Downloading ${basename(target)}`, Math.ceil(total / MB));
    for await (const chunk of response.body) {
      timer.refresh();
      await file.appendFile(chunk);
      size += chunk.length;
      progress.update(Math.ceil(size / MB), "MB");
    }
  }
  const sound = size > 0 && (await startsRight(part, target));
  if (sound) await rename(part, target);
  await forget();
  if (!sound) throw new Error("the server sent something other than the file, as a proxy's sign-in page would be");
  return undefined;
}
