import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import type { SettingsInput } from "../../../core/config/settings.ts";
import type { Answers } from "./answers.ts";
import type { Store } from "./store.ts";

/** What a release stored, and what it went on to answer. */
export interface Fixture {
  settings: SettingsInput;
  resources: Record<string, object>;
  store: Store;
  /** As the store stood; then after `later.readings` were streamed and the trips' models were rolled back. */
  answers: { stored: Answers; rolledBack: Answers };
  /** Data that the store has not seen, as CSV. */
  later: { trips: string; readings: string };
}

export const RELEASES = ["fce2db4", "15c3dd1"];

const INDEX = "fixture.json";
const pathOf = (release: string): string => join(import.meta.dirname, `${release}.zip.br`);

/** The zip is only a container. Brotli over all of it stores a model and its copy under latest/ once. */
export async function writeFixture(release: string, fixture: Fixture): Promise<void> {
  const files = Object.fromEntries(fixture.store.objects.map(({ bucket, key, body }) => [`${bucket}/${key}`, body]));
  const objects = fixture.store.objects.map(({ body, ...described }) => described);
  files[INDEX] = Buffer.from(JSON.stringify({ ...fixture, store: { ...fixture.store, objects } }));
  const params = { [constants.BROTLI_PARAM_LGWIN]: constants.BROTLI_MAX_WINDOW_BITS };
  await writeFile(pathOf(release), brotliCompressSync(zipSync(files, { level: 0 }), { params }));
}

export async function readFixture(release: string): Promise<Fixture> {
  const files = unzipSync(brotliDecompressSync(await readFile(pathOf(release))));
  const fixture: Fixture = JSON.parse(Buffer.from(files[INDEX]!).toString());
  for (const object of fixture.store.objects) object.body = files[`${object.bucket}/${object.key}`]!;
  return fixture;
}
